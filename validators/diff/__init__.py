"""`diff`: what changed between versions, why, and by how much."""
