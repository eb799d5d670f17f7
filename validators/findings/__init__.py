"""What a command leaves behind: findings, their evidence, counts and dollars. Every output is written from these."""
