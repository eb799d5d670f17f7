"""What has been decided of each finding, and what still needs a decision."""
