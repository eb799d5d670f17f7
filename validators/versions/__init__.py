"""Comparing versions of a report: what changed, why, and by how much."""
