"""An ISO's description of a report, as PDF or as pasted text, read into its sections and columns."""
