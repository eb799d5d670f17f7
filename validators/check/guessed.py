"""What is said of a file whose spec is `guessed`: where the two disagree, the spec may be the one that is wrong."""

from dataclasses import replace

from ...parsers.problems import Problem
from ...parsers.report import ReportFile

# By finding code, the part of the spec that the finding rests on. Damage, such as a wrong trailer, rests on none.
_RESTS_ON = {
    "duplicate_key": "key",
    "duplicate_column": "list of columns",
    "missing_column": "list of columns",
    "missing_section": "list of sections",
    "missing_hours": "list of hours",
    "missing_row": "key",
    "bad_cell": "type for this column",
    "bad_hour": "type for this column",
}


def allowing_for_guesses(report: ReportFile, problem: Problem) -> Problem:
    """The problem as it is, or as a warning if it is an error that rests on a guess."""
    is_guessed = report.spec is not None and report.spec.guessed
    if not is_guessed or problem.severity != "error" or problem.code not in _RESTS_ON:
        return problem
    message = f"{problem.message} The spec's {_RESTS_ON[problem.code]} is a guess, so the file may be sound."
    return replace(problem, severity="warning", message=message)
