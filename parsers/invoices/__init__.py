"""Invoices: what was billed, read from the forms in which people keep them."""
