"""Holding a comparison to the settlements, so that its net change is the same as every other command's."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from ..billing.entries import Entry, Settlements
from ..findings.dollars import ZERO
from ..findings.finding import Finding
from .model import Cause, Step


class ComparedFiles(NamedTuple):
    line_item: str
    old: str
    new: str


def changes_by_files(settlements: Settlements) -> dict[ComparedFiles, list[tuple[Entry, Decimal]]]:
    """The pairs of files that the settlements' changes are taken from, with each day's change."""
    by_files: dict[ComparedFiles, list[tuple[Entry, Decimal]]] = {}
    for entry in settlements:
        for old, new, change in _changes(entry):
            by_files.setdefault(ComparedFiles(entry.run.line_item, old, new), []).append((entry, change))
    return by_files


def changes_without_steps(settlements: Settlements, steps: Sequence[Step]) -> Iterator[Cause]:
    """What the settlements know to have changed but no step shows, as when two runs have different summary reports."""
    explained = {
        ComparedFiles(item, step.old.path, step.new.path): amount
        for step in steps
        for item, amount in step.counted.items()
    }
    for files, changes in changes_by_files(settlements).items():
        left = sum((change for _, change in changes), ZERO) - explained.get(files, ZERO)
        if left:
            entry, _ = changes[0]
            yield Cause(
                kind="unprinted",
                amount=left,
                line_item=files.line_item,
                report=next(total.report for total in entry.run.totals if total.file == files.new),
                date=entry.date,
                file=files.new,
                line=1,
                section="",
                key={"Total against": files.old},
                column=None,
                old=None,
                new=None,
                customer=entry.run.customer,
            )


def unpriced_changes(settlements: Settlements) -> Iterator[Finding]:
    """One for each run and line item whose change, or a part of it, is in no total."""
    by_run = {
        id(entry.run): entry for entry in reversed(list(settlements)) if entry.is_unpriced or _parts_compared(entry)
    }
    for entry in reversed(by_run.values()):
        message = f"The change in {entry.run.line_item} for {entry.date} is not in the net change."
        reason = entry.remark or "the run before it has no report that bills this line"
        if not entry.is_unpriced:
            message = f"The net change has only the part of {entry.run.line_item} for {entry.date} that is in "
            message += f"{' and '.join(_parts_compared(entry))}."
            reason = "the rest needs the summary report of both runs"
        yield Finding(
            "partial_total",
            "warning",
            entry.run.file,
            message,
            date=entry.date,
            customer=entry.run.customer,
            line_item=entry.run.line_item,
            why_not_priced=reason,
        )


def new_subaccounts(settlements: Settlements) -> Iterator[Finding]:
    """A subaccount's first file in a later run is either new, or its earlier one is not given."""
    for history in settlements.histories.values():
        for before, entry in pairwise(history):
            compared = sum((change for _, _, change in _changes(entry)), ZERO)
            if (
                entry.change is not None
                and not entry.is_unpriced
                and before.amount is not None
                and entry.change != compared
            ):
                yield Finding(
                    "partial_total",
                    "warning",
                    entry.run.file,
                    f"The net change lacks {entry.change - compared:+,.2f} of {entry.run.line_item} for {entry.date}, "
                    "which is in a subaccount that has no earlier file.",
                    date=entry.date,
                    customer=entry.run.customer,
                    line_item=entry.run.line_item,
                    why_not_priced="the subaccount may be new, or its earlier file may not be given",
                )


def _changes(entry: Entry) -> Iterator[tuple[str, str, Decimal]]:
    for old, new in entry.compared:
        yield old.file, new.file, new.amounts.get(entry.date, ZERO) - old.amounts.get(entry.date, ZERO)


def _parts_compared(entry: Entry) -> list[str]:
    """The reports that a change is taken from, if they hold only part of the line."""
    return sorted({new.report for _, new in entry.compared if not new.whole})
