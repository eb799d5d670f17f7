"""`specs learn`: the formulas that a report obeys, found from its own figures."""
