"""`specs import`: a spec from the ISO's description of a report."""
