"""`specs draft`: a first spec from a file."""
