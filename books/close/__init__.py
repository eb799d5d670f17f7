"""Closing a month: what to book, the journal, and the record that later closes go by."""
