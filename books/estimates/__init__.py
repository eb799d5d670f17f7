"""`estimate`: the bill before it comes, from positions and public prices."""
