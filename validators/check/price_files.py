"""Price files against each other. Only those that share some time are read again for it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ...parsers.containers.sources import Source
from ...parsers.report import Files
from ..findings.finding import Finding
from ..findings.result import Tally
from ..runs.day import Day, EachDay
from ..runs.price_files import FilePrices, file_prices
from ..runs.prices import price_tables
from ..runs.prices_in_force import prices_in_force
from .usable_prices import advisory_findings, usable_prices


@dataclass(frozen=True)
class PriceSpan:
    """The time that a file of final prices covers. `kind` is its market and timeframe.

    It `has_withdrawn` prices if it marks some as no longer current. `findings` are about its forecasts.
    """

    source: Source
    kind: tuple[str, str]
    start: int
    end: int
    has_withdrawn: bool
    findings: tuple[Finding, ...]


def price_spans(day: Day) -> Iterator[PriceSpan]:
    for report in day.reports:
        for table in price_tables(report):
            if table.columns and table.columns.final and len(table.lines):
                yield PriceSpan(
                    report.source,
                    (table.market, table.columns.timeframe),
                    int(table.starts.min()),
                    int(table.ends.max()),
                    has_withdrawn=bool(table.columns.current and file_prices(report, table).withdrawn.any()),
                    findings=tuple(advisory_findings(report, table)),
                )


def price_findings(spans: Iterable[PriceSpan], files: Files, each_day: EachDay) -> Iterator[Finding]:
    """What is advisory, what replaces what, and what disagrees. Each file's own faults are left to its own check."""
    for together in _overlapping(spans):
        yield from (finding for span in together for finding in span.findings)
        if len(together) > 1 or together[0].has_withdrawn:
            days = each_day(_final_prices, {span.source: files[span.source] for span in together}, Tally())
            yield from prices_in_force([prices for of_the_day in days for prices in of_the_day]).findings


def _overlapping(spans: Iterable[PriceSpan]) -> list[list[PriceSpan]]:
    groups: list[list[PriceSpan]] = []
    end = 0
    for span in sorted(spans, key=lambda span: (span.kind, span.start)):
        if not groups or groups[-1][0].kind != span.kind or span.start >= end:
            groups.append([])
            end = span.end
        groups[-1].append(span)
        end = max(end, span.end)
    return groups


def _final_prices(day: Day) -> tuple[Tally, list[FilePrices]]:
    usable = usable_prices(day, [])
    return Tally(), [file_prices(report, table).take(np.flatnonzero(~table.advisory)) for report, table in usable]
