"""What a report is: the spec model, its loader and the formula language."""

from .errors import SpecError, TieoutError
from .library import Library, library_of
from .market import Market
from .model import Column, LineItem, Rule, Section, Spec

__all__ = [
    "Column",
    "Library",
    "LineItem",
    "Market",
    "Rule",
    "Section",
    "Spec",
    "SpecError",
    "TieoutError",
    "library_of",
]
