"""`check`: the structure of each report, and every derived figure in it."""
