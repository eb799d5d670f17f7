"""The verdict on each invoice: what is due, how well its dollars were checked, and what is in error."""
