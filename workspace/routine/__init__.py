"""A workspace on disk: its settings, what it remembers, and the routine that is run in it."""
