"""Errors in statements, which are disputed by themselves and not through the invoice that billed them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from ...specs.market import Procedure, RequestKind
from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Finding, evidence_of
from ...validators.findings.result import CommandResult
from ...validators.findings.run_totals import Statement
from .model import Claim, is_of_run


def kind_of(procedure: Procedure | None, statement: Statement | None) -> RequestKind | None:
    """The first kind of request that fits a statement or, given none, an invoice."""
    for kind in procedure.kinds if procedure else ():
        if kind.report == (statement.report if statement else None) and (statement is None or _fits(kind, statement)):
            return kind
    return None


def _fits(kind: RequestKind, statement: Statement) -> bool:
    if not kind.from_type and kind.from_run is None:
        return True
    if kind.from_run is not None and len(statement.earlier) + 1 >= kind.from_run:
        return True
    types = [statement.kind, *(run.kind for run in statement.earlier)]
    return any(fnmatchcase(text.casefold(), pattern.casefold()) for text in types for pattern in kind.from_type)


class Statements:
    """The statements behind some results, `by_file`, and what was wrong in each."""

    def __init__(self, results: Sequence[CommandResult]) -> None:
        self.by_file: dict[str, Statement] = {}
        self._of_day: dict[tuple[object, ...], dict[str, Statement]] = {}
        for run in (run for result in results for run in result.run_totals):
            if statement := run.statement:
                self.by_file[statement.file] = statement
                self._of_day.setdefault(_day_of(statement), {})[statement.file] = statement
        self._errors: dict[tuple[str, str], Finding] = {}
        for finding in (finding for result in results if self.by_file for finding in result.findings):
            if finding.code == "mismatch" and not finding.knock_on:
                self._errors[finding.file, finding.id] = finding

    def outlives_its_run(self, error: Finding) -> bool:
        """Whether a later run leaves the error standing."""
        statement = self.by_file.get(error.file)
        return statement is not None and bool(error.impact) and is_of_run(error, statement)

    def previous(self, statement: Statement) -> Statement | None:
        """The statement of the run just before, if it is given."""
        return self.by_file.get(statement.file_before or "")

    def part_in_change(self, error: Finding) -> Finding | str:
        """As much of an error as came with its statement's change, or why none of it did."""
        statement, evidence = self.by_file[error.file], evidence_of(error)
        if is_of_run(error, statement) or not error.impact or not error.difference or evidence is None:
            return error
        previous = self.previous(statement)
        if previous is None:
            if statement.changes.get(error.line_item or "") == 0:
                return "only the change may be disputed, and this statement did not change that amount"
            return error
        before = self._errors.get((previous.file, error.id))
        if before is None or not before.difference or before.difference * error.difference < 0:
            return error
        if abs(before.difference) >= abs(error.difference):
            return f"only the change may be disputed, and {previous.file} had this error already"
        part = (error.impact * (1 - before.difference / error.difference)).quantize(ZERO)
        rest = replace(evidence, by_line_item={error.line_item or "": part}, in_earlier_run=error.impact - part)
        return replace(error, impact=part, _evidence=lambda: rest)

    def warnings(self, claim: Claim) -> Iterator[str]:
        """Why a request about statements may be refused."""
        procedure, kind = claim.procedure, claim.kind
        if kind is None or procedure is None:
            return
        for statement in claim.statements:
            errors = [error for error in claim.errors if error.file == statement.file]
            may_be_old = kind.only_change and not all(is_of_run(error, statement) for error in errors)
            if may_be_old and self.previous(statement) is None:
                yield (
                    f"Only the change may be disputed. Add the statement before {statement.number}, to show that it "
                    "did not have this error already."
                )
            later = (other for other in self._of_day[_day_of(statement)].values() if _is_later(other, statement))
            closing = next((other for other in later if kind_of(procedure, other) is not kind), None)
            if kind.is_open and closing is not None:
                yield f"It is too late for {statement.day}: {closing.kind} was issued on {closing.issued}."


def _is_later(statement: Statement, other: Statement) -> bool:
    return statement.issued is not None and other.issued is not None and statement.issued > other.issued


def _day_of(statement: Statement) -> tuple[object, ...]:
    return statement.customer, statement.day, statement.report
