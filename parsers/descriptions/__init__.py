"""An ISO's description of a report, as PDF or as pasted text, read into its sections and columns."""

from .reader import may_be_description, read_description, read_descriptions

__all__ = ["may_be_description", "read_description", "read_descriptions"]
