"""An invented ISO that settles random histories, and keeps its own books of them.

It imports nothing of Tieout, so that the two cannot share a mistake. Amounts are exact decimals, and are positive when
the ISO owes the customer, except on an invoice.
"""

from .books import Books
from .faults import FAULTS
from .features import FEATURES, features_of
from .folder import Folder, write_folder
from .scenario import more_seeds, simulate

__all__ = ["FAULTS", "FEATURES", "Books", "Folder", "features_of", "more_seeds", "simulate", "write_folder"]
