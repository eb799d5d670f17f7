"""What every command's view provides, with the answers that suit most commands."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar, Generic, Literal, TypeVar

from ...parsers.problems import plural
from ...validators.findings.result import CommandResult
from ..text import customer_label, dollars_text, favour, money, other_kinds
from .fields import FINDING_FIELDS, PlainRecord, dollars_record, finding_record

Tone = Literal["good", "warn", "bad"]
ResultT = TypeVar("ResultT", bound=CommandResult)


@dataclass(frozen=True)
class Fact:
    """One figure of a headline, shown as `label: value (detail)`."""

    label: str
    value: str
    detail: str


class View(ABC, Generic[ResultT]):
    """The words and records for one command's result.

    A subclass gives `title`, `found_fact` and `extent_fact`, and overrides whatever else differs. Text is returned
    as the files had it: each output format makes it safe in its own way.
    """

    title: ClassVar[str]

    def __init__(self, result: ResultT) -> None:
        self.result = result

    # The verdict

    def verdict(self) -> tuple[Tone, str]:
        """One sentence, with no full stop. A result in which nothing was checked is never good."""
        problems = []
        summary = self.found_text()
        if summary:
            problems.append(summary)
        if self.result.unread:
            problems.append(f"{plural(len(self.result.unread), 'file')} could not be checked")
        if problems:
            return self.problem_verdict(problems)
        if not self.result.checked_something:
            return "bad", self.nothing_checked_text()
        warnings = self._warnings_text()
        if warnings:
            return "warn", f"{self.clean_text()}; {warnings}"
        return "good", self.clean_text()

    def found_text(self) -> str | None:
        """What was found, or None if the result is clean."""
        result = self.result
        # The verdict counts unread files apart, so the errors that say they were not read are left out here.
        unread_errors = sum(file.status != "not_checked" for file in result.unread)
        errors = result.findings.problems("error") - unread_errors
        if errors > 0:
            return f"{plural(errors, 'error')} found"
        if any(result.findings.owed) or (result.found_something and not result.unread):
            return "Figures differ under rules that are not confirmed"
        return None

    def problem_verdict(self, problems: list[str]) -> tuple[Tone, str]:
        """The verdict when something was found or a file was not read."""
        warnings = self._warnings_text()
        if warnings:
            return "bad", "; ".join([*problems, warnings])
        return "bad", "; ".join(problems)

    def nothing_checked_text(self) -> str:
        if self.result.files and not self.result.cells.total:
            return "Nothing was checked: the files have no derived figures"
        return "Nothing was checked"

    def clean_text(self) -> str:
        return "No errors in what was checked"

    def _warnings_text(self) -> str | None:
        warnings = self.result.findings.problems("warning")
        if not warnings:
            return None
        return plural(warnings, "warning")

    # The headline's three facts

    def net_amount(self) -> Decimal | None:
        """The figure behind `dollars_fact`, positive when the ISO owes the customer. None if that gives no figure."""
        if self._no_single_figure():
            return None
        return self.result.net_impact

    def dollars_fact(self) -> Fact:
        """$0.00 stands only where nothing is owed, and one customer's dollars are never set against another's."""
        others = other_kinds(self.result.dollars)
        instead = self._no_single_figure()
        if instead is not None:
            value, detail = instead
            return Fact(label="Net impact", value=value, detail=detail)
        detail = "; ".join([self._who_is_owed(), *others])
        return Fact(label="Net impact", value=money(abs(self.result.net_impact)), detail=detail)

    def _no_single_figure(self) -> tuple[str, str] | None:
        result, worth = self.result, self.result.dollars
        if sum(map(bool, result.by_customer.values())) > 1:
            return "by customer", "each is billed on its own"
        if any(result.findings.owed) or worth.established:
            return None
        if worth.unconfirmed:
            return "none established", "; ".join(other_kinds(worth))
        if worth.unpriced:
            return "not priced", f"{plural(worth.unpriced, 'finding')} may be worth money"
        if not result.checked_something:
            return "not checked", "no figure can be given"
        return None

    def customer_facts(self) -> list[Fact]:
        """One for each customer with anything to its name, where there are several customers."""
        customers = self.result.by_customer
        if len(customers) < 2:
            return []
        return [
            Fact(customer_label(customer), dollars_text(worth), "") for customer, worth in customers.items() if worth
        ]

    def _who_is_owed(self) -> str:
        result = self.result
        net = result.net_impact
        for_customer, for_iso = result.findings.owed
        if not net and not for_customer:
            if result.found_something and not result.unread:
                return "no billed amount in these files moves"
            return self.nothing_owed_text()
        detail = favour(net)
        if for_customer and for_iso:
            detail += f"; {money(for_customer)} for the customer, {money(for_iso)} for the ISO"
        estimated = result.findings.estimated
        if not estimated:
            return detail
        if estimated == net:
            return f"{detail}; an estimate"
        return f"{detail}; partly an estimate"

    def nothing_owed_text(self) -> str:
        return "nothing found to be owed"

    @abstractmethod
    def found_fact(self) -> Fact:
        """What was looked at, and how it came out."""

    @abstractmethod
    def extent_fact(self) -> Fact:
        """How much the verdict covers, or leaves out."""

    # The terminal

    def lines_under_facts(self, *, everything: bool) -> Iterable[str]:
        return ()

    def leading_lines(self, *, everything: bool) -> Iterable[str]:
        """A paragraph of its own, right after the headline."""
        return ()

    def lines_before_findings(self) -> Iterable[str]:
        return ()

    def lines_after_findings(self, *, everything: bool) -> Iterable[str]:
        """`everything` is the --all option."""
        if everything:
            return self.pairing_lines()
        return ()

    def pairing_lines(self) -> list[str]:
        return [
            f"paired: {file.path} with {other}" for file in self.result.files for other in file.paired_with.values()
        ]

    # JSON, CSV, workbooks and DataFrames

    def extra_totals(self) -> PlainRecord:
        """The JSON's single values, beyond those that every command has."""
        return {}

    def summary_rows(self) -> list[tuple[object, ...]]:
        """What a workbook's first sheet has below the headline."""
        return []

    def customer_records(self) -> Iterator[PlainRecord]:
        for customer, worth in self.result.by_customer.items():
            yield {"customer": customer} | dollars_record(worth)

    def tables(self) -> dict[str, Iterable[PlainRecord]]:
        """The command's lists by name, in the order of the output. The files and the rules follow them."""
        return {"findings": self.finding_records()}

    def main_table(self) -> tuple[tuple[str, ...], Iterator[PlainRecord]]:
        """The columns and records for a format that holds only one table."""
        return FINDING_FIELDS, self.finding_records()

    def columns_when_empty(self) -> dict[str, tuple[str, ...]]:
        """The tables that get a workbook sheet even with no rows, and their columns."""
        return {"findings": FINDING_FIELDS}

    def finding_records(self) -> Iterator[PlainRecord]:
        return map(finding_record, self.result.findings)

    # The HTML page

    def bar_amounts(self) -> Mapping[str, Decimal]:
        """The bar chart's labels and dollars."""
        return self.result.by_line_item

    def page_values(self) -> dict[str, object]:
        """The variables that only this command's page uses."""
        return {}
