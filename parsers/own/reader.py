"""An own table as series, each on UTC and in a known unit."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ...specs.headers import header_key, id_key
from ...specs.markets import no_market
from ...specs.units import split_unit
from ..clock import Clock, clock_of
from ..containers.document import Document
from ..groups import split_by_group
from ..problems import InputError, Problem, quoted
from ..report import Array, Labels
from ..times.placing import NO_OFFSET
from .channel_columns import is_netted_column, with_channel_columns, without_other_channels
from .channel_names import is_only_not_energy
from .channels import ChannelFinder, ChannelRows, channel_named, stated_use
from .column_uses import ColumnFinder, ColumnUses
from .forms import Forms, OwnMarket, RawSeries, UnknownUnitError
from .headings import OwnColumn
from .inputs import ReportColumn, ReportInputs
from .placing import SeriesRows, placed
from .series import Channel, Series, SeriesForm
from .settings import OwnSettings
from .summing import netted, summed_by_asset
from .table import OwnTable, read_header, read_rows
from .upload import MINUTES, upload_table
from .upload_blocks import is_upload
from .wall_times import WallTimes, wall_times


class OwnFile:
    """One own table, read against the `inputs` that it may replace: first `finder.uses()`, and then `series`.

    Each step raises InputError where the file as a whole cannot be lined up, with the settings that would do it.
    Lesser faults gather in `problems`.
    """

    def __init__(self, document: Document, inputs: ReportInputs, settings: OwnSettings) -> None:
        self.inputs, self.settings = inputs, settings
        market = inputs.specs[0].market if inputs.specs else no_market()
        self.problems: list[Problem] = []
        self.is_upload = False
        if market.meter_upload is not None and is_upload(document, market.meter_upload):
            upload = upload_table(document, market.meter_upload, inputs, settings)
            document, self.problems, self.is_upload = upload.document, upload.problems, True
        self.header = read_header(document, inputs.headers(), settings, market.clock.repeat_mark)
        self._lengths = next((column for column in self.header.headings if self._is_of_lengths(column)), None)
        columns = [column for column in self.header.headings if column != self._lengths]
        of_energy, notes = without_other_channels(replace(self.header, headings=columns), inputs)
        self.problems += notes
        self.finder = ColumnFinder(of_energy, inputs, settings)
        self.rows = 0

    def _is_of_lengths(self, column: OwnColumn) -> bool:
        return self.is_upload and column.text == MINUTES

    def replaced_by(self, column: str) -> list[ReportColumn]:
        return self.inputs.replaced_by(column, self.finder.label_headers)

    def clock(self, uses: ColumnUses) -> Clock:
        """That of the first report which the file has figures for."""
        specs = (target.spec for column in uses.figures.values() for target in self.replaced_by(column))
        spec = next(specs, self.inputs.specs[0])
        return clock_of(spec.market, spec)

    def series(
        self, uses: ColumnUses, hours: Array, *, per_hour: int | None = None, keep_blanks: bool = False
    ) -> list[Series]:
        """A figure for a day or a period is put in those of the `hours`, given by their starts, that it covers.

        `per_hour` is as `OwnMarket` has it. With `keep_blanks`, a blank or unreadable figure stays, as NaN.
        """
        header, settings = self.header, self.settings
        uses = with_channel_columns(uses, self.finder.header, self.inputs, settings)
        market = OwnMarket(
            self.clock(uses), cache(partial(self.inputs.wanted, labels=self.finder.label_headers)), per_hour
        )
        inputs = {heading: market.wanted(column) for heading, column in uses.figures.items()}
        table = read_rows(header, {heading: wanted.unit if wanted else "" for heading, wanted in inputs.items()})
        if not len(table):
            raise InputError(table.path, "there are no rows under its header.", header.record.line)
        times = _hours_or_numbers(wall_times(table, market.clock, per_hour), uses, market)
        channels = self._channels(table, times, uses)
        if not channels.kept.any():
            raise InputError(table.path, "your settings ignore every channel that it has.", header.record.line)
        lengths = table.texts[self._lengths.at] if self._lengths else None
        meters = [
            of_meter
            for of_meter in _by_meter(_split(table, times, uses, channels, lengths, settings))
            if keep_blanks or any(_has_figures(raw, table) for raw in of_meter)
        ]
        if not meters and not table.problems:
            raise InputError(table.path, "its rows have no figures.", header.record.line)
        forms = Forms(table, [raw for of_meter in meters for raw in of_meter], settings, market)
        by_meter = (_series_of(of_meter, forms, hours, keep_blanks=keep_blanks) for of_meter in meters)
        series = summed_by_asset(table, [series for series in by_meter if series is not None], settings)
        of_channels = {column.text for column in channels.columns}
        of_channels |= {column.text for column in header.headings if stated_use(column.text, settings)}
        self.problems += [problem for problem in self.finder.problems if problem.column not in of_channels]
        self.problems += table.problems
        self.rows = len(table) // max(1, len(header.with_role("slot")))
        return series

    def _channels(self, table: OwnTable, times: WallTimes, uses: ColumnUses) -> ChannelRows:
        telling = [*uses.labels, *filter(None, [uses.measure])]
        spare = [
            column
            for column in self.finder.header.with_role("other")
            if column.at in table.texts and column not in telling and not self.inputs.named(column.meaning)
        ]
        meters = _group_numbers(len(table), (table.texts[column.at] for column in telling))
        return ChannelFinder(table, times, meters, spare, self.settings).rows()


def _form_of(raw: RawSeries, forms: Forms) -> SeriesForm | None:
    """None for a series that cannot be used, with the reason on its table."""
    table = forms.table
    line = int(table.lines[raw.given.rows[0]])
    wanted = forms.market.wanted(raw.column)
    if wanted is None and is_only_not_energy(raw.column):
        table.say("own_passed_over", "note", line, f"{quoted(raw.column)} was passed over, since it is not energy.")
        return None
    if wanted is None:
        table.say("own_column", "warning", line, f"{quoted(raw.column)} is no input of the reports. It was not used.")
        return None
    try:
        return forms.of(raw, wanted)
    except UnknownUnitError as fault:
        table.say("own_unit", "error", line, f"{fault}, so these figures were not used.", raw.figures.heading.text)
        return None


def _hours_or_numbers(times: WallTimes, uses: ColumnUses, market: OwnMarket) -> WallTimes:
    """Bare numbers are hours under a header that a report has for hours."""
    if times.form != "number":
        return times
    numbers = [moment.label for moment in times.source.readable]
    if np.mean([number > 25 for number in numbers]) > 0.2:
        return times
    heading = times.source.heading
    wanted = filter(None, map(market.wanted, uses.figures.values()))
    if any(header_key(heading.meaning) in column.hour_headers for column in wanted):
        return replace(times, form="hour")
    return times


def _split(
    table: OwnTable,
    times: WallTimes,
    uses: ColumnUses,
    channels: ChannelRows,
    lengths: Labels | None,
    settings: OwnSettings,
) -> Iterator[RawSeries]:
    """A series for each column of figures, set of labels and channel. `lengths` has each row's minutes, if known."""
    telling = [*uses.labels, *filter(None, [uses.measure])]
    columns = [*(table.texts[heading.at] for heading in telling), channels.units, channels.names, lengths]
    group = _group_numbers(len(table), [cells for cells in columns if cells is not None])
    kept = np.flatnonzero(channels.kept)
    for rows in split_by_group(kept, group[kept]):
        first = int(rows[0])
        texts = {heading: table.texts[heading.at].text(first) for heading in telling}
        labels = dict(settings.fixed) | {meaning: texts[heading] for heading, meaning in uses.labels.items()}
        meters = [texts[heading] for heading in uses.meters if texts[heading]]
        labels |= {uses.labels[heading]: settings.asset_of(texts[heading]) or texts[heading] for heading in uses.meters}
        own_times = times.take(rows)
        if lengths is not None and lengths.text(first):
            own_times = replace(own_times, minutes=int(lengths.text(first)))
        for figures in table.figures:
            column, unit_text = uses.figures[figures.heading], channels.units.text(first) if channels.units else ""
            if uses.measure is not None and not column:
                written = texts[uses.measure]
                column, unit = split_unit(settings.renamed(written) or written)
                if unit_text or figures.heading.unit or table.header.unit or settings.general.unit:
                    # The unit in a name that the user renamed it to says nothing of this file.
                    unit = split_unit(written)[1]
                unit_text = unit_text or (unit.name if unit else "")
            raw = RawSeries(
                figures=figures,
                column=column,
                labels=labels,
                meter=" ".join(meters),
                names=[" ".join(meters), *meters, *labels.values()],
                unit_text=unit_text,
                given=SeriesRows(rows, own_times, figures.values[rows]),
                channel=_channel_of(figures.heading, channels.names.text(first) if channels.names else None, settings),
            )
            yield _without_offsets(raw) if settings.particular(table.path, [column], raw.names).zone else raw


def _channel_of(column: OwnColumn, row_name: str | None, settings: OwnSettings) -> Channel | None:
    """A channel is named by a cell of its rows, or else by its column's header."""
    if row_name is not None:
        return channel_named(row_name, settings)
    return channel_named(column.text, settings) if is_netted_column(column, settings) else None


def _by_meter(unread: Iterable[RawSeries]) -> list[list[RawSeries]]:
    """The channels of each meter's figures together. A series that has no channel is alone."""
    meters: dict[object, list[RawSeries]] = {}
    for raw in unread:
        key: object = id(raw)
        if raw.channel is not None:
            header = raw.figures.heading.text
            labels = map(id_key, (raw.meter, *raw.labels.values()))
            key = ("" if header == raw.channel.name else header, raw.column, *labels)
        meters.setdefault(key, []).append(raw)
    return list(meters.values())


def _series_of(channels: Sequence[RawSeries], forms: Forms, hours: Array, *, keep_blanks: bool) -> Series | None:
    """None if any of a meter's channels cannot be used, with the reason on its table."""
    parts = []
    for raw in channels:
        form = _form_of(raw, forms)
        if form is None:
            return None
        series = placed(forms.table, form, raw.given, hours, keep_blanks=keep_blanks)
        if raw.channel is None:
            return series
        parts.append((raw.channel, series))
    return netted(forms.table, parts, forms.settings)


def _has_figures(raw: RawSeries, table: OwnTable) -> bool:
    """Those that cannot be read count, or it would be said that the data lacks their meter."""
    rows = raw.given.rows
    return not np.isnan(raw.given.values).all() or bool((table.broken[rows] | raw.figures.unreadable[rows]).any())


def _without_offsets(raw: RawSeries) -> RawSeries:
    """A zone that is stated for a series holds even against its own stamps, such as local times that end in Z."""
    times = replace(raw.given.times, offset=np.full(len(raw.given.rows), NO_OFFSET))
    return replace(raw, given=replace(raw.given, times=times))


def _group_numbers(rows: int, columns: Iterable[Labels]) -> Array:
    """A number for each row, shared by those that have the same cells in these columns. 501 and 0501 are the same."""
    group = np.zeros(rows, np.int64)
    for cells in columns:
        numbers: dict[str, int] = {}
        codes = np.array([numbers.setdefault(id_key(text), len(numbers)) for text in cells.texts])
        group = group * len(numbers) + codes[cells.codes]
        if group.max() >= 1 << 15:
            group = np.unique(group, return_inverse=True)[1]
    # NumPy sorts 16-bit numbers in one pass.
    return group.astype(np.int16) if group.max() < 1 << 15 else group
