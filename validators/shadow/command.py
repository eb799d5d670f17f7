"""`shadow`: the ISO's settlement against one on the customer's own quantities and prices."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from ...parsers.containers.sources import Opener, Source
from ...parsers.problems import InputError, counted
from ...parsers.reader import load, read_report
from ...parsers.report import Array, Identity
from ...specs import Library, Spec
from ..check.command import see_check
from ..check.counts import summarise
from ..check.structure import describe_key
from ..engine.joins import unreadable
from ..engine.outcomes import judge_reports
from ..results.dollars import dollars
from ..results.finding import Finding, finding_of
from ..results.result import Tally
from ..runs.dates import hint, settle_doubts
from ..runs.day import Day, OwnFigures, refuse, summary_of
from ..runs.settings import Settings, open_library
from ..runs.survey import InputPaths, bundle, find_reports, survey, without
from ..runs.workers import Workers, work_through
from .model import Coverage, Shadow
from .own_cells import OwnDataTally
from .own_table import by_day, read_own
from .settlement import ShadowSettlement

_LIKELY = 0.8
_SLIPS = {
    "reversed": (
        "own_sign",
        "the opposite sign to the ISO's. Is the sign reversed?",
    ),
    "thousandfold": ("own_scale", "a size about 1,000 times off the ISO's. Is one in kWh and the other in MWh?"),
}


def shadow(
    paths: InputPaths, own_paths: InputPaths, settlement: ShadowSettlement, settings: Settings, workers: Workers
) -> Shadow:
    """Settle the reports behind `paths` again, on the own data behind `own_paths`.

    Only the latest versions are settled. The ISO's own arithmetic errors are left to `check`.
    """
    library = open_library(settings)
    own_files, tally = survey(own_paths, library)
    files, missing = find_reports(paths, settings, library)
    tally.absorb(missing)
    files = without(files, own_files)
    days_of = _days_by_file(files, library)
    reported = {day for days in days_of.values() for day in days}
    names = sorted({identity.report for identity in files.values() if identity.report and identity.report in library})
    specs = [library.spec(name) for name in names]
    days: dict[date, list[OwnFigures]] = {}
    for own in _read(own_files, specs, reported, library, tally):
        for day, rows in by_day(own):
            days.setdefault(day, []).append(rows)
    bundles = []
    for each in bundle(files):
        covered_days = sorted({day for source in each.sources for day in days_of[source]})
        bundles.append(replace(each, own=tuple(rows for day in covered_days for rows in days.get(day, ()))))
    own_tallies = work_through(settlement, bundles, settings, library, workers, tally)
    tally.findings += [*_unmatched(days, own_tallies, reported), *_slips(own_tallies, specs)]
    for source in own_files:
        dates = [day for day, tables in days.items() if any(own.path == source.path for own in tables)]
        settle_doubts(tally, source.path, dates, reported)
    totals: Counter[tuple[str, str]] = Counter()
    covered: Counter[tuple[str, str, str]] = Counter()
    for own_tally in own_tallies:
        totals.update(own_tally.rows)
        covered.update(own_tally.covered)
    return tally.close(
        "shadow",
        Shadow,
        shadowed=tuple(
            sorted(
                (each for own_tally in own_tallies for each in own_tally.shadowed),
                key=lambda each: (each.line_item, str(each.date)),
            )
        ),
        coverage=tuple(Coverage(*place, count, totals[place[:2]]) for place, count in sorted(covered.items())),
        set_anew=frozenset(cell for own_tally in own_tallies for cell in own_tally.set_anew),
        unlisted=sum(own_tally.unlisted for own_tally in own_tallies),
        unlisted_amount=dollars(sum(own_tally.unlisted_cents for own_tally in own_tallies)),
    )


def _days_by_file(files: dict[Source, Identity], library: Library) -> dict[Source, list[date]]:
    """A file whose rows may have days of their own has to be read for them."""
    found = {}
    with Opener() as opener:
        for source, identity in files.items():
            found[source] = [identity.date] if identity.date else []
            if identity.report is None or identity.report not in library:
                continue
            spec = library.spec(identity.report)
            if identity.date is None or (spec.layout != "table" and any(s.day for s in spec.sections.values())):
                # A file that cannot be read is reported when its day is settled.
                with suppress(InputError):
                    found[source] = read_report(load(source, opener), library).days
    return found


def _read(
    own_files: dict[Source, Identity], specs: list[Spec], reported: set[date], library: Library, tally: Tally
) -> Iterator[OwnFigures]:
    with Opener() as opener:
        for source, identity in own_files.items():
            if identity.report and not identity.customer and identity.date and identity.date not in reported:
                message = f"These prices are for {identity.date}, and no report is."
                tally.findings.append(Finding("own_unmatched", "note", source.path, message))
                continue
            try:
                report, figures = read_own(load(source, opener), specs, library)
            except InputError as error:
                refuse(tally, error, source)
                continue
            tally.files.append(summary_of(report, "cut_off" if report.cut_off else "own_data"))
            tally.findings += [finding_of(report, problem) for problem in report.problems]
            if report.spec is not None:
                tally.findings += see_check(
                    summarise(alone := Day([report], Settings()), report, judge_reports(alone.context, [report]))
                )
            yield from figures


def _unmatched(
    days: dict[date, list[OwnFigures]], own_tallies: Sequence[OwnDataTally], reported: set[date]
) -> Iterator[Finding]:
    """Own rows that met no row of a report, or the rows of several customers. A public file is mostly others' rows."""
    times: dict[str, Array] = {}
    for path in {path for own_tally in own_tallies for path in own_tally.matched}:
        each_day = [
            np.unique(np.concatenate(own_tally.matched[path])) for own_tally in own_tallies if path in own_tally.matched
        ]
        times[path] = np.bincount(np.concatenate(each_day))
    for day, tables in sorted(days.items()):
        for own in {own.path: own for own in tables}.values():
            table, lines = own.table, own.table.lines
            hits = np.append(times.get(own.path, []), np.zeros(lines.max() + 1))[lines]
            if own.public:
                if day in reported and not hits.any():
                    yield Finding(
                        "own_unmatched", "warning", own.path, f"No price for {day} is for a location in the reports."
                    )
                continue
            if (hits > 1).any():
                message = f"Rows for {day} match the reports of several customers. "
                message += "They were used for each: choose one with --customer."
                yield Finding("own_unmatched", "warning", own.path, message, int(lines[hits > 1][0]))
            rows = np.flatnonzero(
                (hits == 0) & ~unreadable([table.labels(name) for name in table.section.key], len(table))
            )
            if day not in reported and len(rows):
                message = f"No report is for {day}, so its {counted(len(rows), 'row')} matched nothing."
                message += hint([day], reported)
                yield Finding(
                    "own_unmatched", "warning", own.path, message, table.line(rows[0]), "own", table.key(rows[0])
                )
                continue
            for row in rows.tolist():
                message = f"{own.report} has no row for {describe_key(table, row)}, so this one matched nothing."
                yield Finding("own_unmatched", "warning", own.path, message, table.line(row), "own", table.key(row))


def _slips(own_tallies: Sequence[OwnDataTally], specs: Sequence[Spec]) -> Iterator[Finding]:
    likeness = sum((own_tally.likeness for own_tally in own_tallies), Counter())
    for (path, header, kind), count in sorted(likeness.items()):
        total = likeness[path, header, "all"]
        if kind in _SLIPS and count >= _LIKELY * total:
            code, advice = _SLIPS[kind]
            if kind == "reversed":
                advice = f"{advice} {specs[0].market.quantity_signs}".strip()
            yield Finding(
                code, "warning", path, f"{count:,} of {total:,} figures for {header} have {advice}", column=header
            )
