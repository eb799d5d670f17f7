"""`export`: one tidy, typed table for each section of each report, over all the files."""

from collections.abc import Iterator

import pandas as pd

from ...parsers.dataframes import instants, section_frame
from ...parsers.report import Labels
from ...specs.prices import PriceColumns
from ...validators.check.command import structure_findings
from ...validators.findings.result import CommandResult, Tally
from ...validators.runs.day import Day, summary_of
from ...validators.runs.prices import PriceTable, price_tables
from ..workspace import Workspace

# The table that has every price file's rows in one form.
PRICES = "prices"
Frames = list[tuple[str, pd.DataFrame]]


def export(workspace: Workspace) -> tuple[CommandResult, dict[str, pd.DataFrame]]:
    """The state of the files, and a table for each section of each report, by name. No figure is recomputed.

    Every version is in the tables, so a sum should take only the rows marked `latest`.
    """
    survey, tally = workspace.survey, Tally()
    tally.absorb(survey.tally)
    # A table that repeats an invoice is still a table.
    repeats = {source: identity for source, identity in survey.companions.items() if identity.report}
    exported = {source.path for source in repeats}
    tally.findings = [finding for finding in tally.findings if finding.file not in exported]
    parts: dict[str, list[pd.DataFrame]] = {}
    for frames in workspace.each_day(_export_day, survey.reports | survey.other_invoices | repeats, tally):
        for name, frame in frames:
            parts.setdefault(name, []).append(frame)
    tables = {name: pd.concat(parts.pop(name), ignore_index=True) for name in sorted(parts)}
    return tally.close("export", CommandResult), tables


def _export_day(day: Day) -> tuple[Tally, Frames]:
    """A file with no spec is exported too, typed by its units."""
    tally = day.tally
    tally.findings += [finding for finding in structure_findings(day) if finding.code != "no_spec"]
    tally.files += [summary_of(report, "cut_off" if report.cut_off else "checked") for report in day.reports]
    tables = (prices for report in day.latest for prices in price_tables(report) if len(prices.rows))
    return tally, [
        *_frames(day),
        *((PRICES, _price_frame(prices, prices.columns)) for prices in tables if prices.columns),
    ]


def _price_frame(prices: PriceTable, columns: PriceColumns) -> pd.DataFrame:
    def texts(labels: Labels | None) -> object:
        if labels is None:
            return pd.array([None] * len(prices.lines), "string")
        return pd.array(labels.texts, "string")[labels.codes]

    return pd.DataFrame(
        {
            "market": prices.market,
            "timeframe": columns.timeframe,
            "final": columns.final,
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
