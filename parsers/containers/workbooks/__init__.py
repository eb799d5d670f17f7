"""Workbooks of every kind as sheets of text, so that they are read as a CSV file would be."""
