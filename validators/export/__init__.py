"""`export`: the reports as typed tables."""
