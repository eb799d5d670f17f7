"""Histories of one customer's account, billed by ISO New England's calendar, with a mistake and its correction.

The one report is invented and has one row, so that a history can be run without each of its files and each pair.
"""

from .absences import CANNOT_SHOW, excuse_for
from .files import write_documents
from .mistakes import STORIES
from .scenario import FORMS, simulate_account

__all__ = ["CANNOT_SHOW", "FORMS", "STORIES", "excuse_for", "simulate_account", "write_documents"]
