"""`dispute`: which errors a request may be about."""

from ...validators.findings.result import CommandResult
from ...validators.shadow.own_files import unused_settings
from ..workspace import Workspace


def grounds(workspace: Workspace, *, with_check: bool) -> list[CommandResult]:
    """The results to make requests from: the reports' errors if `with_check`, the own data's and the invoices'.

    They share no finding, and the first has the reports' files and what they bill.
    """
    results: list[CommandResult] = []
    tally = workspace.checked(with_errors=with_check)
    if workspace.days.on_own_data is not None:
        results.append(workspace.days.on_own_data)
        tally.findings += unused_settings(workspace.settings.own_settings)
    if workspace.settings.invoices or workspace.survey.other_invoices:
        results.append(workspace.every_invoice)
    if with_check:
        return [tally.close("check", CommandResult), *results]
    return [results[0].including(tally), *results[1:]]
