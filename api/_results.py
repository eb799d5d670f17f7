"""The objects that the public functions return."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

from .specs.today import as_of
from .templates.files import new_file, refuse_inputs
from .validators.findings.advice import worded_for_python
from .validators.findings.coverage import BilledDollars
from .validators.findings.finding import Finding
from .validators.findings.ranking import RankedFindings
from .validators.findings.result import CommandResult, FileSummary
from .workspace.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

    from .books.estimates.model import Estimate
    from .books.ledger.model import Ledger, LedgerEntry
    from .books.review.model import Run
    from .validators.diff.model import Cause, Change, Comparison


@dataclass(frozen=True, eq=False)
class Report:
    """One file. Each of `sections` has the file's headers and is indexed by line. `findings` are on its structure."""

    path: str
    report: str | None
    customer: str | None
    date: date | None
    version: datetime | None
    sections: Mapping[str, pd.DataFrame] = field(repr=False)
    findings: Sequence[Finding] = field(repr=False)


class Result:
    """What `check`, `shadow` or `invoice` found."""

    def __init__(self, result: CommandResult, settings: Settings) -> None:
        self._result, self._settings = result, settings

    def __repr__(self) -> str:
        from .templates.headline import headline

        top = headline(self._result)
        return f"<{top.title}: {top.verdict}. {top.facts[0].label} {top.facts[0].value} {top.facts[0].detail}>"

    def _repr_html_(self) -> str:
        """What a notebook shows: the headline, and the leading rows of `to_frame()`."""
        from .templates.notebook import notebook_html

        return notebook_html(self._result)

    @cached_property
    def findings(self) -> Sequence[Finding]:
        """All of them, in file and line order. Their advice names keywords, where the outputs name options."""
        items = self._result.findings.items
        return RankedFindings(worded_for_python(item) if isinstance(item, Finding) else item for item in items)

    @property
    def files(self) -> Sequence[FileSummary]:
        return self._result.files

    @property
    def net_impact(self) -> Decimal:
        """The established dollars, counted once, positive when the ISO owes. It is the sum over all customers.

        From `invoice` it leaves out the errors in the reports that were billed, which `check` has, though they make
        its `exit_code` 1.
        """
        return self._result.net_impact

    @property
    def unconfirmed_impact(self) -> Decimal:
        """The dollars that rest on an inferred rule or link, which are not in `net_impact`."""
        return self._result.dollars.unconfirmed

    @property
    def unpriced(self) -> int:
        """How many findings or changes may be worth money, but have no figure."""
        return self._result.dollars.unpriced

    @property
    def dollars(self) -> BilledDollars | None:
        """From `check` only: the gross dollars `billed`, and its parts `recomputed`, `estimated` and `not_checked`."""
        if self._result.command != "check":
            return None
        return self._result.dollar_coverage.total

    @property
    def dollars_by_line_item(self) -> Mapping[str, BilledDollars]:
        """The same for each line item, largest first. It is empty where `dollars` is None."""
        if self.dollars is None:
            return {}
        return dict(self._result.dollar_coverage.line_items())

    @property
    def exit_code(self) -> int:
        """What the command would exit with: 0 clean, 1 errors or changes, 2 not everything could be checked."""
        return self._result.exit_code()

    def to_frame(self) -> pd.DataFrame:
        """A row for each finding, change of a `diff`, entry of a `ledger` or amount of an `estimate`."""
        from .templates.frames import records_frame
        from .templates.records import main_table

        return records_frame(*main_table(self._result))

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """The self-contained report. It is also written to `path`, if that is given."""
        from .templates.page import render

        return self._written(render(self._result), path)

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """The command's JSON. It is also written to `path`, if that is given."""
        from .templates.data import json_pieces

        return self._written("".join(json_pieces(self._result)), path)

    def _written(self, text: str, path: str | os.PathLike[str] | None) -> str:
        if path is not None:
            refuse_inputs([os.fspath(path)], [file.path for file in self.files])
            with new_file(path) as stream:
                stream.write(text.encode())
        return text


class DiffResult(Result):
    """What `diff` found. `findings` are those of checking every version, and of comparing them."""

    _result: Comparison

    @property
    def net_change(self) -> Decimal:
        """New less old, in billed dollars, counted once."""
        return self._result.net_change

    @property
    def changes(self) -> Sequence[Change]:
        return self._result.changes

    @property
    def causes(self) -> Sequence[Cause]:
        """Where the net change starts, largest first. Their amounts add up to it."""
        return self._result.causes


class EstimateResult(Result):
    """What `estimate` found. `unconfirmed_impact` is the estimate less what was billed, where the two were compared."""

    _result: Estimate

    @property
    def total(self) -> Decimal | None:
        """All that could be priced, positive when the ISO is to pay. None if nothing could."""
        return self._result.total.amount

    @property
    def by_line_item(self) -> Mapping[str, Decimal]:
        """A line item of which nothing could be priced is left out."""
        return self._result.priced_items

    @property
    def complete(self) -> bool:
        """Whether every position is in `total`, and no time is without one."""
        return self._result.complete


class LedgerResult(Result):
    """What `ledger` found. `findings` are those of checking the reports, the invoices and the own data."""

    _result: Ledger

    @property
    def entries(self) -> Sequence[LedgerEntry]:
        """One for each customer, operating day, line item and run."""
        return self._result.entries

    @property
    def unbilled(self) -> Decimal:
        """What has been settled but is on none of the invoices given, positive when the ISO is to pay."""
        return self._result.unbilled

    @property
    def estimated(self) -> Decimal | None:
        """The estimate of the days that are not settled yet. None if there is none."""
        return self._result.estimated.amount


class RunResult(LedgerResult):
    """What `run` found: the ledger, and where each finding stands."""

    _result: Run

    @property
    def reviews(self) -> Mapping[str, str]:
        """Each finding's status, by its `id`."""
        return {name: self._result.statuses.get(name, "open") for name in self._result.ids}

    @property
    def new(self) -> frozenset[str]:
        """The ids of the findings that the run before did not have."""
        return frozenset(self._result.ids) - self._result.before.ids

    def _repr_html_(self) -> str:
        with as_of(self._result.today):
            return super()._repr_html_()

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """The page of what needs doing. It is also written to `path`, if that is given."""
        from .templates.out_folder import run_page

        with as_of(self._result.today):
            return self._written(run_page(self._result, "run.html"), path)

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """The command's JSON. It is also written to `path`, if that is given."""
        with as_of(self._result.today):
            return super().to_json(path)
