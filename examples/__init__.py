"""Invented example files, for `tieout demo`."""
