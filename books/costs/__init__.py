"""What the months cost, in MWh and dollars, and why one differs from another."""
