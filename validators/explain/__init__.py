"""`explain`: how one figure was reached."""
