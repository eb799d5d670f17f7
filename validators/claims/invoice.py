"""`invoice`: each line of an invoice against the sum of its reports over its period."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from ...parsers.invoice import InvoiceLine, read_invoice
from ...parsers.problems import InputError, Severity, counted, quoted
from ...parsers.reader import load, only_file
from ...parsers.sources import Opener
from ...specs import Library, LineItem, Spec, TieoutError
from ...specs.billing import billing
from ...specs.headers import header_key
from ..check import Paths, open_library
from ..day import Settings, refuse, summary_of
from ..finding import Finding, dollars, finding_of
from ..results import Cells, Tally, Unchecked
from ..workers import Workers, bundle, of_customer, run, survey, without
from .billed import bill_day
from .dates import settle_doubts
from .model import Billed, Tie, TieOut

Biller = tuple[Spec, LineItem]


def tie_invoice(
    path: str | os.PathLike[str],
    paths: Paths,
    issued: date | None,
    settings: Settings,
    workers: Workers,
    ignored: Paths = (),
) -> TieOut:
    """`ignored` are files that may lie among the reports, but are not any."""
    library, path = open_library(settings), os.fspath(path)
    files, tally = survey(paths, library)
    try:
        with Opener() as opener:
            source = only_file(path, opener)
            invoice, lines = read_invoice(load(source, opener))
    except InputError as error:
        refuse(tally, error)
        return tally.close("invoice", TieOut, invoice=path, ties=(), invoice_date=issued)
    files = of_customer(without(files, [source, *survey(ignored, library)[0]]), settings.customer)
    billed = [each for day in run(bill_day, bundle(files), settings, library, workers, tally) for each in day]
    ties = [_tie(line, billed, library, issued) for line in lines]
    checked = [tie for tie in ties if tie.outcome != "not_checked" and (tie.line.amount or tie.expected)]
    if checked and all(tie.line.amount == -(tie.expected or 0) for tie in checked):
        message = "Every line ties with its sign reversed. A positive amount is taken as owed by the customer; "
        message += "this invoice seems to be written the other way, and was read so."
        tally.findings.append(Finding("sign_reversed", "warning", invoice.path, message, checked[0].line.line))
        ties = [
            replace(tie, outcome="tied", expected=tie.line.amount, remark="sign reversed") if tie in checked else tie
            for tie in ties
        ]
    _record(tally, invoice.path, ties, settings)
    outcomes = Counter(tie.outcome for tie in ties)
    reasons = Counter(tie.remark for tie in ties if tie.outcome == "not_checked")
    cells = Cells(outcomes["tied"], 0, outcomes["differs"], outcomes["not_checked"])
    unchecked = tuple(Unchecked(reason, count, ("Amount",)) for reason, count in reasons.items())
    tally.files.append(replace(summary_of(invoice, "invoice"), cells=cells, not_checked=unchecked))
    tally.findings += [finding_of(invoice, problem) for problem in invoice.problems]
    ends = [day for line in lines for day in (line.first, line.last) if day]
    settle_doubts(tally, invoice.path, ends, {each.date for each in billed})
    return tally.close("invoice", TieOut, invoice=invoice.path, ties=tuple(ties), invoice_date=issued)


def _sources(name: str, library: Library) -> list[Biller]:
    """The reports that bill a line item, best first: whole before partial, confirmed before inferred, summary first."""
    key, found = header_key(name), []
    for report in library.reports:
        items = library.toml(report).get("line_items", ())
        if any(key in map(header_key, (item["name"], *item.get("aliases", ()))) for item in items):
            spec = library.spec(report)
            found.append((spec, next(i for i in spec.line_items if key in map(header_key, (i.name, *i.aliases)))))
    return sorted(found, key=lambda each: (not each[1].whole, each[1].basis == "inferred", -each[0].depth()))


def _identify(line: InvoiceLine, library: Library) -> tuple[list[Biller], bool]:
    """The reports behind a line, and whether its name or type marks it as a resettlement."""
    words, name = [header_key(word) for word in billing().resettlement_words], header_key(line.item)
    if sources := _sources(line.item, library):
        return sources, any(word in header_key(line.kind) for word in words)
    bare = next((name.replace(word, "") for word in words if word in name), None)
    return (_sources(bare, library) if bare else []), True


def _tie(line: InvoiceLine, billed: Sequence[Billed], library: Library, issued: date | None) -> Tie:
    sources, resettlement = _identify(line, library)
    whole = [source for source in sources if source[1].whole]
    if not whole:
        return Tie(
            line,
            "not_checked",
            remark="no spec gives the whole of this line" if sources else "no spec covers this line",
        )
    tie = Tie(line, "not_checked", whole[0][1].name, resettlement=resettlement)
    if line.first is None or line.last is None or line.amount is None:
        return replace(tie, remark="its period or amount is blank or cannot be read")
    days = [line.first + timedelta(days=offset) for offset in range((line.last - line.first).days + 1)]
    if whole[0][0].period == "month":
        if line.first.day != 1 or (line.last + timedelta(days=1)).day != 1:
            return replace(tie, remark=f"{whole[0][0].report} is monthly, and the period is not whole months")
        days = [day for day in days if day.day == 1]
    relevant = [each for each in billed if each.line_item == tie.line_item and line.first <= each.date <= line.last]
    if len(customers := sorted({each.customer or "" for each in relevant})) > 1:
        raise TieoutError(
            f"the reports are for several customers ({', '.join(customers)}): choose one with --customer."
        )
    tie = _add_up(tie, days, relevant, whole, issued)
    if tie.outcome == "differs" and not resettlement:
        other = _add_up(replace(tie, resettlement=True), days, relevant, whole, issued)
        if other.outcome == "tied":
            return replace(other, remark="it is the difference between two versions")
    if tie.outcome == "differs" and issued is None:
        dates = sorted({each.issued for each in relevant})
        if earlier := next((day for day in dates if _add_up(tie, days, relevant, whole, day).outcome == "tied"), None):
            return replace(tie, remark=f"It ties to the versions that existed on {earlier}: give --invoice-date.")
    return tie


def _add_up(tie: Tie, days: list[date], billed: Sequence[Billed], sources: list[Biller], issued: date | None) -> Tie:
    """Each day's latest version, less the one before it for a resettlement."""
    versions: dict[tuple[date, str], dict[object, Billed]] = {}
    for each in sorted(billed, key=lambda each: each.version):
        if issued is None or each.issued <= issued:
            versions.setdefault((each.date, each.report), {})[each.version] = each
    parts: list[tuple[Billed, int]] = []
    missing, needed, inferred = [], 1 + tie.resettlement, False
    for day in days:
        found = [(item, list(versions.get((day, spec.report), {}).values())) for spec, item in sources]
        item, history = next((each for each in found if len(each[1]) >= needed), (None, []))
        parts += zip(reversed(history[-needed:]), (-1, 1), strict=False)
        missing += [day] if item is None else []
        inferred |= item is not None and item.basis == "inferred"
    tie = replace(
        tie, parts=tuple(parts), missing=tuple(missing), inferred=inferred, outcome="not_checked", expected=None
    )
    if missing:
        what = f"{'two versions of ' if tie.resettlement else ''}{sources[0][0].report}"
        return replace(
            tie, remark=f"needs {what} for {name_days(missing)}" + (f", as issued by {issued}" if issued else "")
        )
    if doubtful := next((each for each, _ in parts if each.doubt), None):
        return replace(tie, remark=f"{doubtful.file} {doubtful.doubt}")
    expected = sum((each.amount * sign for each, sign in parts), dollars(0))
    assert tie.line.amount is not None
    return replace(
        tie, expected=expected, outcome="tied" if abs(expected - tie.line.amount) <= Decimal("0.005") else "differs"
    )


def name_days(days: list[date]) -> str:
    """Every day is named, a long stretch by its ends."""
    stretches: list[list[date]] = []
    for day in days:
        if stretches and (day - stretches[-1][-1]).days == 1:
            stretches[-1].append(day)
        else:
            stretches.append([day])
    return ", ".join(f"{each[0]} to {each[-1]}" if len(each) > 7 else ", ".join(map(str, each)) for each in stretches)


def _record(tally: Tally, path: str, ties: Sequence[Tie], settings: Settings) -> None:
    for tie in ties:
        for finding in _findings(path, tie, settings):
            tally.findings.append(finding)
            if finding.counted and finding.impact and finding.line_item:
                tally.cents[finding.line_item] += int(finding.impact * 100)


def _findings(path: str, tie: Tie, settings: Settings) -> Iterator[Finding]:
    line = tie.line
    key = {"Line Item": line.item, "From": str(line.first or ""), "To": str(line.last or "")}
    if tie.outcome == "not_checked":
        code = "missing_days" if tie.missing else "not_checked"
        yield Finding(
            code, "warning", path, f"{quoted(line.item)} was not checked: {tie.remark}.", line.line, "invoice", key
        )
    elif tie.outcome == "differs" and tie.expected is not None and line.amount is not None:
        severity: Severity = "warning" if tie.inferred else "error"
        basis = "the difference between the versions of" if tie.resettlement else "the sum of"
        days = counted(len({each.date for each, _ in tie.parts}), "report")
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
