"""Sections to findings: structure, recomputation, versions, shadow settlement and invoices."""
