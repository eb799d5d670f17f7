"""`export`: one tidy, typed table for each section of each report, over all the files."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...parsers.dataframes import instants, section_frame
from ...parsers.report import Labels
from ...specs.prices import PriceColumns
from ...validators.check.command import structure_findings
from ...validators.check.usable_prices import usable_prices
from ...validators.findings.finding import Finding
from ...validators.findings.result import CommandResult, Tally
from ...validators.runs.day import Day, summary_of
from ...validators.runs.price_files import FilePrices, file_prices
from ...validators.runs.prices import PriceTable
from ...validators.runs.prices_in_force import prices_in_force
from ..workspace import Workspace

# The table that has every price file's rows in one form.
PRICES = "prices"
Frames = list[tuple[str, pd.DataFrame]]
# A file's rows for the table of prices, and the same rows as they are held against other files.
PriceRows = tuple[pd.DataFrame, FilePrices]


def export(workspace: Workspace) -> tuple[CommandResult, dict[str, pd.DataFrame]]:
    """The state of the files, and a table for each section of each report, by name. No figure is recomputed.

    Every version is in the tables, so a sum should take only the rows marked `latest`. The table of prices has
    no row that another replaces.
    """
    survey, tally = workspace.survey, Tally()
    tally.absorb(survey.tally)
    # A table that repeats an invoice is still a table.
    repeats = {source: identity for source, identity in survey.companions.items() if identity.report}
    exported = {source.path for source in repeats}
    tally.findings = [finding for finding in tally.findings if finding.file not in exported]
    parts: dict[str, list[pd.DataFrame]] = {}
    prices: list[PriceRows] = []
    files = survey.reports | survey.other_invoices | repeats
    for frames, price_rows in workspace.each_day(_export_day, files, tally):
        prices += price_rows
        for name, frame in frames:
            parts.setdefault(name, []).append(frame)
    if prices:
        parts[PRICES] = _without_replaced(prices, tally)
    tables = {name: pd.concat(parts.pop(name), ignore_index=True) for name in sorted(parts)}
    return tally.close("export", CommandResult), tables


def _without_replaced(prices: list[PriceRows], tally: Tally) -> list[pd.DataFrame]:
    """Prices that are in doubt stay, each with its source, and a finding names them."""
    final_rows = [np.flatnonzero(frame["final"]) for frame, _ in prices]
    in_force = prices_in_force([file.take(rows) for (_, file), rows in zip(prices, final_rows, strict=True)])
    tally.findings += in_force.findings
    masks = zip(prices, final_rows, in_force.replaced, strict=True)
    return [frame.drop(index=rows[replaced].tolist()) for (frame, _), rows, replaced in masks]


def _export_day(day: Day) -> tuple[Tally, tuple[Frames, list[PriceRows]]]:
    """A file with no spec is exported too, typed by its units."""
    tally = day.tally
    tally.findings += [finding for finding in structure_findings(day) if finding.code != "no_spec"]
    tally.files += [summary_of(report, "cut_off" if report.cut_off else "checked") for report in day.reports]
    findings: list[Finding] = []
    prices = []
    for report, table in usable_prices(day, findings):
        file = file_prices(report, table)
        prices.append((_price_frame(table, file.columns), file))
    tally.findings += findings
    return tally, (list(_frames(day)), prices)


def _price_frame(prices: PriceTable, columns: PriceColumns) -> pd.DataFrame:
    def texts(labels: Labels | None) -> object:
        if labels is None:
            return pd.array([None] * len(prices.lines), "string")
        return pd.array(labels.texts, "string")[labels.codes]

    return pd.DataFrame(
        {
            "market": prices.market,
            "timeframe": columns.timeframe,
            "final": columns.final & ~prices.advisory,
            "location": texts(prices.labels("location")),
            "location_name": texts(prices.labels("name")),
            "variant": texts(prices.labels("variant")),
            "interval_start_utc": instants(prices.starts),
            "interval_end_utc": instants(prices.ends),
            **{name: prices.figures.get(name, float("nan")) for name in ("price", "energy", "congestion", "loss")},
            "source_file": prices.path.encode(errors="replace").decode(),
            "source_line": prices.lines,
        }
    )


def _frames(day: Day) -> Iterator[tuple[str, pd.DataFrame]]:
    for report in day.reports:
        identity = report.identity
        for table in (table for table in report.tables.values() if len(table)):
            # Only a price file's stamps are known to be those of intervals.
            minutes = report.market.clock.interval_minutes if report.spec and report.spec.prices else None
            frame = section_frame(table, spec_headers=True, usual_minutes=minutes).reset_index(drop=True)
            days = frame.get(table.section.columns[table.section.day].header) if table.section.day else None
            front = {
                "customer": pd.array([identity.customer] * len(frame), "string"),
                "operating_day": identity.date if days is None else days,
                "version": pd.Series(identity.version, frame.index, "datetime64[us, UTC]"),
                "latest": report in day.latest,
                **{name: frame.pop(name) for name in ("interval_start_utc", "time_utc") if name in frame},
                "source_file": report.path.encode(errors="replace").decode(),
                "source_line": table.lines,
            }
            frame = frame.rename(columns={name: f"{name} (as printed)" for name in front})
            # A name from a file is only ever letters, digits and underscores here.
            yield (
                f"{identity.report or 'UNKNOWN'}_{table.name}",
                pd.concat([pd.DataFrame(front, frame.index), frame], axis=1),
            )
