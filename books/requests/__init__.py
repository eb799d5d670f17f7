"""`dispute`: from the errors found to what a request asks for."""
