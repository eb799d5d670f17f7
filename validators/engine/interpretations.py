"""Which of two ways a file is meant, where the documents leave both open."""

import numpy as np

from ...parsers.report import ReportFile
from ...specs.formula import FileInterpretation, Node
from .context import ByIdentity, Frame
from .gather import Evaluates


def is_borne_out(as_printed: Evaluates, interpretation: FileInterpretation, report: ReportFile) -> bool:
    """Whether the file as a whole bears it out. The answer is kept, so `as_printed` must have no overlay.

    A row on which a condition cannot be worked out counts for neither side, so one blank cell does not turn the file.
    """
    answers = as_printed.context.borne_out
    key = (report, ByIdentity(interpretation))
    if key not in answers:
        section = interpretation.section
        fitting = _rows_meeting(as_printed, interpretation.fits, report, section)
        conflicting = _rows_meeting(as_printed, interpretation.conflicts, report, section) if fitting else 0
        answers[key] = fitting > interpretation.times * conflicting
    return answers[key]


@np.errstate(all="ignore")
def _rows_meeting(as_printed: Evaluates, condition: Node, report: ReportFile, section: str) -> int:
    table = report.tables.get(section)
    if table is None or not len(table):
        return 0
    holds = as_printed(condition, Frame(report, table))
    return int(np.count_nonzero(holds.value & holds.present))
