"""What was not checked, gathered from every file by reason."""

from dataclasses import dataclass

from ..parsers.problems import plural
from ..validators.findings.result import CommandResult, Unchecked


@dataclass(frozen=True)
class Gap:
    """Cells that were not checked for one reason. `wanted` lists the days of the report in `needs`."""

    report: str
    reason: str
    cells: int
    columns: tuple[str, ...]
    needs: str | None
    wanted: tuple[str, ...]


def gaps(result: CommandResult) -> list[Gap]:
    """Largest first, with the days that lack one report as one entry."""
    by_reason: dict[tuple[str, str], list[Unchecked]] = {}
    for file in result.files:
        report = file.report or "Invoice"
        for entry in file.not_checked:
            by_reason.setdefault((report, entry.needs or entry.reason), []).append(entry)
    unranked = [_gap(report, entries) for (report, _), entries in by_reason.items()]
    return sorted(unranked, key=lambda gap: (-gap.cells, gap.report, gap.reason))


def _gap(report: str, entries: list[Unchecked]) -> Gap:
    needs = entries[0].needs
    reasons = list(dict.fromkeys(entry.reason for entry in entries))
    reason = reasons[0]
    if len(reasons) > 1:
        reason += f" and for {plural(len(reasons) - 1, 'other day')}"
    wanted: tuple[str, ...] = ()
    if needs:
        wanted = tuple(reason.removeprefix(f"needs {needs}").removeprefix(" for ") for reason in reasons)
    return Gap(
        report=report,
        reason=reason,
        cells=sum(entry.cells for entry in entries),
        columns=tuple(dict.fromkeys(column for entry in entries for column in entry.columns)),
        needs=needs,
        wanted=wanted,
    )
