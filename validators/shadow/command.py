"""`shadow`: the ISO's settlement against one on the customer's own quantities and prices."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from ...parsers.clock import DAY_SECONDS, EPOCH_DAY, clock_of, fixed_clock
from ...parsers.containers.sources import Opener, Source
from ...parsers.own.settings import OwnSettings
from ...parsers.problems import InputError
from ...parsers.reader import load, read_report
from ...parsers.report import Identity
from ...specs import Library, Spec
from ...workspace.survey import Bundle, InputPaths, bundle, find_reports, repeated_for_customer, survey, without
from ...workspace.workers import Workers, work_through
from ..findings.batch import Batch
from ..findings.dollars import dollars
from ..findings.finding import Finding
from ..findings.result import Tally
from ..runs.dates import settle_doubts
from ..runs.own import OwnFigures, OwnReadings
from ..runs.settings import Settings, open_library
from .advice import doubt_findings, how_read, rejected_days
from .lining_up import MARGIN
from .model import Coverage, Plot, Plotted, Shadow
from .own_files import OwnFiles, OwnReader
from .own_tally import OwnDataTally, SeriesId
from .settlement import ShadowSettlement
from .unmatched import ReadingsUse, asset_findings, only_the_isos

# The farthest that any market's midnight is from UTC's.
_FARTHEST_ZONE = 14 * 3600


def shadow(
    paths: InputPaths,
    own_paths: InputPaths,
    own_settings: OwnSettings,
    settlement: ShadowSettlement,
    settings: Settings,
    workers: Workers,
    leaving: Collection[Source] = (),
) -> Shadow:
    """Settle the reports behind `paths` again, on the own data behind `own_paths`, less the files in `leaving`.

    Only the latest versions are settled. The ISO's own arithmetic errors are left to `check`. A series that is in
    doubt on any day is settled on none, so the reports may be read twice.
    """
    library = open_library(settings)
    own_sources, tally = survey(own_paths, library)
    files, missing = find_reports(paths, settings, library)
    tally.absorb(missing)
    files = without(files, [*own_sources, *repeated_for_customer(files)])
    own_sources = {source: identity for source, identity in own_sources.items() if source not in leaving}
    days_of = _days_by_file(files, library)
    reported = {day for days in days_of.values() for day in days}
    names = sorted({identity.report for identity in files.values() if identity.report and identity.report in library})
    specs = [library.spec(name) for name in names]
    own = OwnReader(specs, reported, own_settings, library).read(own_sources)
    tally.absorb(own.tally)

    def settle() -> tuple[Tally, list[OwnDataTally]]:
        settled, bundles = Tally(), [_with_own(each, days_of, own) for each in bundle(files)]
        return settled, work_through(settlement, bundles, settings, library, workers, settled)

    settled, own_tallies = settle()
    doubted = {name for own_tally in own_tallies for name, _, _ in own_tally.doubts}
    own.readings = [_withholding(each, doubted) for each in own.readings]
    if any(_used_any(own_tally, own.readings) for own_tally in own_tallies):
        settled, own_tallies = settle()
    tally.absorb(settled)
    return _concluded(tally, own, own_tallies, specs, reported)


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


def _with_own(files: Bundle, days_of: Mapping[Source, list[date]], own: OwnFiles) -> Bundle:
    days = sorted({day for source in files.sources for day in days_of[source]})
    if not days:
        return files
    start = (days[0].toordinal() - EPOCH_DAY) * DAY_SECONDS - MARGIN - _FARTHEST_ZONE
    end = (days[-1].toordinal() + 1 - EPOCH_DAY) * DAY_SECONDS + MARGIN + _FARTHEST_ZONE
    figures: list[OwnFigures] = [part for each in own.readings if len(part := each.between(start, end))]
    figures += [prices for day in days for prices in own.prices.get(day, ())]
    return replace(files, own=tuple(figures))


def _withholding(readings: OwnReadings, doubted: Collection[SeriesId]) -> OwnReadings:
    return replace(readings, withheld=frozenset(name.series for name in doubted if name.readings == readings.number))


def _used_any(own_tally: OwnDataTally, readings: Sequence[OwnReadings]) -> bool:
    """Whether a day was settled on a series that another day has put in doubt."""
    return any(
        np.isin(readings[number].series[places], list(readings[number].withheld)).any()
        for number, places in own_tally.used
        if readings[number].withheld
    )


def _concluded(
    tally: Tally, own: OwnFiles, own_tallies: Sequence[OwnDataTally], specs: Sequence[Spec], reported: set[date]
) -> Shadow:
    clock = clock_of(specs[0].market, specs[0]) if specs else fixed_clock(0)
    uses = [ReadingsUse.of(readings, own_tallies, clock) for readings in own.readings]
    used = sum(int(np.count_nonzero(use.times)) for use in uses)
    ours = [asset for use in uses for asset in use.only_ours()]
    theirs = only_the_isos(own_tallies, own.readings)
    signs = specs[0].market.quantity_signs if specs else ""
    doubts = [*doubt_findings(own.readings, own_tallies, signs), *rejected_days(own.rejected)]
    customers = {file.customer for file in tally.files if file.customer}
    only_customer = customers.pop() if len(customers) == 1 else None
    for finding in (*doubts, *asset_findings(ours, theirs, any_used=bool(used))):
        tally.add_priced(replace(finding, customer=finding.customer or only_customer))
    tally.findings += _unused_prices(own, own_tallies, reported)
    for use in uses:
        tally.findings += [*use.warnings(reported), *how_read(use.readings, own_tallies)]
    if any(isinstance(finding, Finding) and finding.code == "ambiguous_date" for finding in tally.findings):
        for use in uses:
            settle_doubts(tally, use.readings.form.path, use.days_of(np.arange(len(use.readings))), reported)
    tally.findings = _each_once(tally)
    return tally.close(
        "shadow",
        Shadow,
        shadowed=tuple(
            sorted(
                (each for own_tally in own_tallies for each in own_tally.shadowed),
                key=lambda each: (each.line_item, str(each.date)),
            )
        ),
        coverage=_coverage(own_tallies),
        own_figures=sum(map(len, own.readings)) + sum(each.rejected_figures for each in own.rejected),
        own_figures_used=used,
        assets=(*ours, *theirs),
        plots=tuple(_plots(own.readings, own_tallies)),
        in_doubt=bool(doubts),
        set_anew=frozenset(cell for own_tally in own_tallies for cell in own_tally.set_anew),
        unlisted=sum(own_tally.unlisted for own_tally in own_tallies),
        unlisted_amount=dollars(sum(own_tally.unlisted_cents for own_tally in own_tallies)),
    )


def _each_once(tally: Tally) -> list[Finding | Batch]:
    """A file's columns each have the same to say of a day that has no report."""
    said = set()
    kept: list[Finding | Batch] = []
    for item in tally.findings:
        if isinstance(item, Finding) and item.section == "own":
            if (item.location, item.message) in said:
                continue
            said.add((item.location, item.message))
        kept.append(item)
    return kept


def _unused_prices(own: OwnFiles, own_tallies: Sequence[OwnDataTally], reported: set[date]) -> Iterator[Finding]:
    used = {each for own_tally in own_tallies for each in own_tally.prices_used}
    given = {(prices.path, day) for day in reported for prices in own.prices.get(day, ())}
    for path, day in sorted(given - used):
        yield Finding("own_unmatched", "warning", path, f"No price for {day} is for a location in the reports.")


def _coverage(own_tallies: Sequence[OwnDataTally]) -> tuple[Coverage, ...]:
    rows: Counter[tuple[str, str]] = Counter()
    covered: Counter[tuple[str, str, str]] = Counter()
    for own_tally in own_tallies:
        rows.update(own_tally.rows)
        covered.update(own_tally.covered)
    return tuple(Coverage(*place, count, rows[place[:2]]) for place, count in sorted(covered.items()))


def _plots(readings: Sequence[OwnReadings], own_tallies: Sequence[OwnDataTally]) -> Iterator[Plot]:
    days: dict[SeriesId, dict[date, Plotted]] = {}
    for name, plotted in (each for own_tally in own_tallies for each in own_tally.plotted):
        days.setdefault(name, {})[plotted.day] = plotted
    for name, by_day in sorted(days.items()):
        each = readings[name.readings]
        labels = (f"{header} {text}" for header, text in each.targets[0].keys.key(name.series).items())
        title = ", ".join([*labels, each.form.column])
        yield Plot(title, tuple(by_day[day] for day in sorted(by_day)), in_doubt=name.series in each.withheld)
