"""An own table as series, each on UTC and in a known unit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...specs.headers import header_key, id_key
from ...specs.units import split_unit
from ..problems import InputError, quoted
from ..report import Array
from ..times.placing import NO_OFFSET
from .forms import Forms, FoundSeries, OwnMarket, UnknownUnitError
from .headings import OwnColumn
from .placing import SeriesRows, placed
from .series import Series
from .settings import OwnSettings
from .summing import summed_by_asset
from .table import OwnHeader, OwnTable, read_rows
from .wall_times import WallTimes, wall_times


@dataclass(frozen=True)
class ColumnUses:
    """What the caller makes of a header's other columns.

    `labels` tell series apart, each with the report's header for it; those in `meters` hold IDs. `figures` gives the
    report's header for each column of figures, unless the cells of `measure` do that, row by row.
    """

    labels: Mapping[OwnColumn, str]
    meters: Sequence[OwnColumn]
    figures: Mapping[OwnColumn, str]
    measure: OwnColumn | None = None


def read_series(
    header: OwnHeader,
    uses: ColumnUses,
    settings: OwnSettings,
    market: OwnMarket,
    hours: Array,
    *,
    keep_blanks: bool = False,
) -> tuple[OwnTable, list[Series]]:
    """The table, which has its `problems`, and its series. `hours` are the starts of the hours that are wanted.

    With `keep_blanks`, a blank or unreadable figure stays in its series, as NaN.
    Raises InputError where the file as a whole cannot be lined up. The message then has the settings that would do it.
    """
    units = {heading: market.wanted(column) for heading, column in uses.figures.items()}
    table = read_rows(header, {heading: wanted.unit if wanted else "" for heading, wanted in units.items()})
    if not len(table):
        raise InputError(table.path, "there are no rows under its header.", header.record.line)
    times = _hours_or_numbers(wall_times(table, market.clock, market.per_hour), uses, market)
    found = [each for each in _split(table, times, uses, settings) if keep_blanks or _has_figures(each, table)]
    if not found and not table.problems:
        raise InputError(table.path, "its rows have no figures.", header.record.line)
    forms = Forms(table, found, settings, market)
    series = []
    for each in found:
        line = int(table.lines[each.given.rows[0]])
        wanted = market.wanted(each.column)
        if wanted is None:
            table.say(
                "own_column", "warning", line, f"{quoted(each.column)} is no input of the reports. It was not used."
            )
            continue
        try:
            form = forms.of(each, wanted)
        except UnknownUnitError as fault:
            table.say("own_unit", "error", line, f"{fault}, so these figures were not used.", each.figures.heading.text)
            continue
        series.append(placed(table, form, each.given, hours, keep_blanks=keep_blanks))
    return table, summed_by_asset(table, series, settings)


def _hours_or_numbers(times: WallTimes, uses: ColumnUses, market: OwnMarket) -> WallTimes:
    """Bare numbers are hours under a header that a report has for hours."""
    if times.form != "number":
        return times
    numbers = [moment.label for moment in times.source.readable]
    if np.mean([number > 25 for number in numbers]) > 0.2:
        return times
    heading = times.source.heading
    wanted = filter(None, map(market.wanted, uses.figures.values()))
    if any(header_key(heading.meaning) in each.hour_headers for each in wanted):
        return replace(times, form="hour")
    return times


def _split(table: OwnTable, times: WallTimes, uses: ColumnUses, settings: OwnSettings) -> Iterator[FoundSeries]:
    unit_column = next(iter(table.header.with_role("unit")), None)
    telling = [*uses.labels, *filter(None, (uses.measure, unit_column))]
    for rows in _groups(table, telling):
        texts = {heading: table.texts[heading.at].text(int(rows[0])) for heading in telling}
        labels = dict(settings.fixed) | {meaning: texts[heading] for heading, meaning in uses.labels.items()}
        meters = [texts[heading] for heading in uses.meters]
        labels |= {uses.labels[heading]: settings.asset_of(texts[heading]) or texts[heading] for heading in uses.meters}
        own_times = times.take(rows)
        for figures in table.figures:
            column, unit_text = uses.figures[figures.heading], texts.get(unit_column, "") if unit_column else ""
            if uses.measure is not None and not column:
                column, unit = split_unit(settings.renamed(texts[uses.measure]) or texts[uses.measure])
                unit_text = unit.name if unit else unit_text
            found = FoundSeries(
                figures=figures,
                column=column,
                labels=labels,
                meter=" ".join(meters),
                names=[" ".join(meters), *meters, *labels.values()],
                unit_text=unit_text,
                given=SeriesRows(rows, own_times, figures.values[rows]),
            )
            yield _without_offsets(found) if settings.particular(table.path, [column], found.names).zone else found


def _has_figures(found: FoundSeries, table: OwnTable) -> bool:
    """Those that cannot be read count, or it would be said that the data lacks their meter."""
    rows = found.given.rows
    return not np.isnan(found.given.values).all() or bool((table.broken[rows] | found.figures.unreadable[rows]).any())


def _without_offsets(found: FoundSeries) -> FoundSeries:
    """A zone that is stated for a series holds even against its own stamps, such as local times that end in Z."""
    times = replace(found.given.times, offset=np.full(len(found.given.rows), NO_OFFSET))
    return replace(found, given=replace(found.given, times=times))


def _groups(table: OwnTable, headings: Sequence[OwnColumn]) -> list[Array]:
    """The rows that have the same cells in these columns. 501 and 0501 are the same."""
    group = np.zeros(len(table), np.int64)
    for heading in headings:
        cells = table.texts[heading.at]
        numbers: dict[str, int] = {}
        codes = np.array([numbers.setdefault(id_key(text), len(numbers)) for text in cells.texts])
        group = group * len(numbers) + codes[cells.codes]
        if group.max() >= 1 << 15:
            group = np.unique(group, return_inverse=True)[1]
    # NumPy sorts 16-bit numbers in one pass.
    order = np.argsort(group.astype(np.int16) if group.max() < 1 << 15 else group, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
