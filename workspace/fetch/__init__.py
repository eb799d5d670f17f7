"""Bringing files from a server that the user names. Nothing else in Tieout connects anywhere."""
