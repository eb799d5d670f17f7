"""Bytes to typed sections, each row with its physical line."""
