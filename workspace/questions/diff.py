"""`diff`: two versions of a report, or every report's successive versions in a folder."""

from collections.abc import Sequence

from ...parsers.layouts.table_parts import TablePart
from ...parsers.problems import InputError
from ...parsers.reader import read_one
from ...validators.diff.command import DayHistory, compare_files, conclude_history
from ...validators.diff.model import Comparison
from ...validators.findings.result import Tally
from ...validators.runs.day import Day, refuse
from ...validators.runs.statement_before import link_statements
from ..workspace import Workspace


def diff_files(workspace: Workspace, key: Sequence[str]) -> Comparison:
    """The workspace's two paths in the order given, so that swapping them negates the result.

    Tables that hold several reports each are compared as a folder is, by their versions.
    """
    if any(isinstance(source, TablePart) for source in workspace.survey.reports):
        return diff_folder(workspace, key)
    day = Day([], workspace.settings)
    for path in workspace.settings.paths:
        try:
            day.reports.append(read_one(path, workspace.library))
        except InputError as error:
            refuse(day.tally, error)
    day.reports = link_statements(day.reports)
    return compare_files(day, key)


def diff_folder(workspace: Workspace, key: Sequence[str]) -> Comparison:
    """Each report's successive versions. The net change is the ledger's, so each run's counts once."""
    tally = Tally()
    tally.absorb(workspace.survey.tally)
    with_spec, notes = workspace.invoices_as_reports()
    tally.findings += notes
    days = workspace.each_day(DayHistory(tuple(key)), workspace.survey.reports | with_spec, tally)
    return conclude_history(tally, [step for steps in days for step in steps])
