"""`invoice`: each line of an invoice against the sum of its reports over its period."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ...parsers.containers.sources import Opener
from ...parsers.invoice import InvoiceLine, read_invoice
from ...parsers.problems import InputError, Severity, counted, quoted
from ...parsers.reader import load, only_file
from ..results.finding import Finding, finding_of
from ..results.result import OutcomeCounts, Tally, Unchecked
from ..runs.dates import settle_doubts
from ..runs.day import refuse, summary_of
from ..runs.settings import Settings, open_library
from ..runs.survey import InputPaths, bundle, find_reports, without
from ..runs.workers import Workers, work_through
from .model import Tie, TieOut
from .report_totals import total_day
from .ties import days_of, tie_lines


def tie_invoice(
    path: str | os.PathLike[str],
    paths: InputPaths,
    issued: date | None,
    settings: Settings,
    workers: Workers,
) -> TieOut:
    """Tie the invoice at `path` to the reports behind `paths`, in the versions that existed when it was `issued`."""
    library, path = open_library(settings), os.fspath(path)
    files, tally = find_reports(paths, settings, library)
    try:
        with Opener() as opener:
            source = only_file(path, opener)
            invoice, lines = read_invoice(load(source, opener))
    except InputError as error:
        refuse(tally, error)
        return tally.close("invoice", TieOut, invoice=path, ties=(), invoice_date=issued)
    files = without(files, [source])
    billed = [each for day in work_through(total_day, bundle(files), settings, library, workers, tally) for each in day]
    ties = tie_lines(lines, billed, library, issued)
    checked = [tie for tie in ties if tie.outcome != "not_checked" and (tie.line.amount or tie.expected)]
    if checked and all(tie.line.amount == -(tie.expected or 0) for tie in checked):
        # Either a convention or a very large error, so it is neither passed nor priced.
        message = "Every line that was checked ties with its sign reversed. A positive amount is taken as owed by the "
        message += "customer: if this invoice is written the other way, reverse its amounts."
        tally.findings.append(Finding("sign_reversed", "error", invoice.path, message, checked[0].line.line))
        ties = [replace(tie, outcome="reversed") if tie in checked else tie for tie in ties]
    _record(tally, invoice.path, ties, settings)
    tally.findings += _overlaps(invoice.path, ties)
    outcomes = Counter(tie.outcome for tie in ties)
    reasons = Counter(tie.remark for tie in ties if tie.outcome == "not_checked")
    cells = OutcomeCounts(outcomes["tied"], 0, outcomes["differs"] + outcomes["reversed"], outcomes["not_checked"])
    unchecked = tuple(Unchecked(reason, count, ("Amount",)) for reason, count in reasons.items())
    tally.files.append(replace(summary_of(invoice, "invoice"), cells=cells, not_checked=unchecked))
    tally.findings += [finding_of(invoice, problem) for problem in invoice.problems]
    ends = [day for line in lines for day in (line.first, line.last) if day]
    settle_doubts(tally, invoice.path, ends, {each.date for each in billed})
    return tally.close("invoice", TieOut, invoice=invoice.path, ties=tuple(ties), invoice_date=issued)


def _record(tally: Tally, path: str, ties: Sequence[Tie], settings: Settings) -> None:
    for tie in ties:
        for finding in _findings(path, tie, settings):
            tally.findings.append(finding)
            if finding.counted and finding.impact and finding.line_item:
                tally.cents[finding.line_item] += int(finding.impact * 100)


def _overlaps(path: str, ties: Sequence[Tie]) -> Iterator[Finding]:
    """Lines that each tie to their own period may still bill some days twice."""
    billed_on: dict[tuple[object, ...], InvoiceLine] = {}
    for tie in (tie for tie in ties if tie.parts):
        earlier = [billed_on.setdefault((tie.line_item, tie.resettlement, day), tie.line) for day in days_of(tie.line)]
        if other := next(
            (each for each in earlier if (each.first, each.last) != (tie.line.first, tie.line.last)), None
        ):
            message = f"{tie.line.item} is billed on line {other.line} too, for some of the same days."
            yield Finding("billed_twice", "warning", path, message, tie.line.line, "invoice", other_lines=(other.line,))


def _findings(path: str, tie: Tie, settings: Settings) -> Iterator[Finding]:
    line = tie.line
    key = {"Line Item": line.item, "From": str(line.first or ""), "To": str(line.last or "")}
    if tie.outcome == "not_checked":
        code = "missing_days" if tie.missing else "not_checked"
        yield Finding(
            code, "warning", path, f"{quoted(line.item)} was not checked: {tie.remark}.", line.line, "invoice", key
        )
    elif tie.guessed:
        message = f"{quoted(line.item)} was taken as a resettlement: {tie.remark}."
        yield Finding("taken_as_resettlement", "warning", path, message, line.line, "invoice", key)
    elif tie.outcome == "differs" and tie.expected is not None and line.amount is not None:
        severity: Severity = "warning" if tie.inferred else "error"
        basis = "the difference between the versions of" if tie.resettlement else "the sum of"
        days = counted(len({each.date for each, _ in tie.parts}), "report")
        if tie.beside:
            days += f", less the same item and period on line {', '.join(str(each.line) for each in tie.beside)},"
        message = (
            f"{line.item} is invoiced at {line.amount:,.2f}, but {basis} {days} gives {tie.expected:,.2f}. {tie.remark}"
        )
        message += " What makes up this line is not confirmed." if tie.inferred else ""
        difference = tie.expected - line.amount
        yield Finding(
            *("mismatch", severity, path, " ".join(message.split()), line.line, "invoice", key, "Amount"),
            reported=line.amount,
            expected=tie.expected,
            difference=difference,
            impact=(-difference).quantize(Decimal("0.01")),
            counted=not tie.inferred or settings.include_inferred,
            line_item=tie.line_item,
            basis="inferred" if tie.inferred else None,
        )
