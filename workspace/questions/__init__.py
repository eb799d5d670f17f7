"""One module for each command: what it asks of a workspace. None calls another."""
