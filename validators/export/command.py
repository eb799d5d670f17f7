"""`export`: one tidy, typed table for each section of each report, over all the files."""

import os
from collections.abc import Iterator

import pandas as pd

from ...parsers.dataframes import section_frame
from ...templates.export import _write
from ...templates.files import new_folder, require_new_folder
from ..check.command import structure_findings
from ..results.result import CommandResult, Tally
from ..runs.day import Day, summary_of
from ..runs.settings import Settings, open_library
from ..runs.survey import InputPaths, bundle, of_customer, survey
from ..runs.workers import Workers, work_through

Frames = list[tuple[str, pd.DataFrame]]


def export(
    paths: InputPaths, out: str | os.PathLike[str], kind: str, settings: Settings, workers: Workers
) -> tuple[CommandResult, dict[str, int]]:
    """The state of the files, and the number of rows in each table that was written."""
    require_new_folder(out)
    library = open_library(settings)
    files, tally = survey(paths, library)
    parts: dict[str, list[pd.DataFrame]] = {}
    for frames in work_through(
        _export_day, bundle(of_customer(files, settings.customer)), settings, library, workers, tally
    ):
        for name, frame in frames:
            parts.setdefault(name, []).append(frame)
    written = {}
    if parts:
        with new_folder(out) as folder:
            for name in sorted(parts):
                table = pd.concat(parts.pop(name), ignore_index=True)
                with (folder / f"{name}.{kind}").open("wb") as stream:
                    _write(table, name, kind, stream)
                written[f"{name}.{kind}"] = len(table)
    return tally.close("export", CommandResult), written


def _export_day(day: Day) -> tuple[Tally, Frames]:
    """A file with no spec is exported too, typed by its units."""
    tally = day.tally
    tally.findings += [finding for finding in structure_findings(day) if finding.code != "no_spec"]
    tally.files += [summary_of(report, "cut_off" if report.cut_off else "checked") for report in day.reports]
    return tally, list(_frames(day))


def _frames(day: Day) -> Iterator[tuple[str, pd.DataFrame]]:
    for report in day.reports:
        identity = report.identity
        for table in (table for table in report.tables.values() if len(table)):
            frame = section_frame(table, spec_headers=True).reset_index(drop=True)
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
