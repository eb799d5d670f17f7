"""A meter's export with rows for several channels: which rows are energy, and which of those are taken away."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ...specs.headers import id_key
from ...specs.units import read_unit
from ..problems import InputError, plural, quoted
from ..report import Array, Labels
from .channel_names import is_inflow, is_net, is_not_energy, is_outflow, unit_in, words_of
from .headings import OwnColumn
from .series import Channel
from .settings import WHERE_TO_STATE, OwnSettings, entry
from .table import OwnTable
from .wall_times import WallTimes

_CHANNEL_HEADER = re.compile(r"\b(?:chan(?:nel)?|chnl|ch|direction|flow|register)\b")
# These may tell two rows for one time apart too, but as versions of one figure or as different meters.
_OTHER_HEADER = re.compile(
    r"note|comment|remark|status|quality|estimat|actual|revis|version|source|date|esi ?id|account|site|serial"
    r"|^meter(?: (?:id|no|number|name))?$"
)
_ENERGY_NAMES = ("energy", "active", "active energy", "active power", "real", "real power", "net")
_MOST_CHANNELS = 24
_SIGNS = {"add": 1, "subtract": -1}


@dataclass(frozen=True)
class ChannelRows:
    """A table's rows by channel. `columns` are those that were read for this, and `kept` the rows to use.

    `names` is set if the channels are to be netted. `units` has each row's unit, where a column gives it.
    """

    columns: Sequence[OwnColumn]
    kept: Array
    names: Labels | None
    units: Labels | None


def channel_named(name: str, settings: OwnSettings) -> Channel:
    return Channel(name, _SIGNS[stated_use(name, settings) or ""])


def stated_use(name: str, settings: OwnSettings) -> str | None:
    """What the settings say to do with a channel, whatever the case of its name."""
    key = id_key(name).casefold()
    return next((use for stated, use in settings.channels.items() if id_key(stated).casefold() == key), None)


class ChannelFinder:
    """`meters` numbers each row by the series that its labels put it in. `spare` columns have no other use."""

    def __init__(
        self, table: OwnTable, times: WallTimes, meters: Array, spare: Collection[OwnColumn], settings: OwnSettings
    ) -> None:
        self.table, self.times, self.meters, self.settings = table, times, meters, settings
        self.spare = [column for column in (*spare, *table.header.with_role("unit")) if self._may_name_channels(column)]

    def rows(self) -> ChannelRows:
        """Notes go on the table. Raises InputError, with the settings to state, if channels of energy are left."""
        table, kept = self.table, np.ones(len(self.table), bool)
        unit_column = next(iter(table.header.with_role("unit")), None) or next(
            filter(self._has_units, self.spare), None
        )
        column = self._channel_column()
        names = table.texts[column.at] if column else None
        # AMP may be a counterparty, so a name is read for its unit only among names of quantities.
        quantities = names if column and self._names_quantities(column) else None
        units = _without_directions(table.texts[unit_column.at]) if unit_column else _units_in(quantities)
        if names is not None:
            is_ignored = names.where(stated_use(name, self.settings) == "ignore" for name in names.texts)
            kept &= ~self._passed_over(is_ignored, names, "as your settings say")
        for cells in (units, quantities):
            if cells is not None:
                is_other = cells.where(is_not_energy(text, is_unit=cells is units) for text in cells.texts)
                if is_other.any():
                    # A meter that has nothing else keeps them, and is refused for their unit.
                    is_other &= kept & np.isin(self.meters, self.meters[kept & ~is_other])
                    kept &= ~self._passed_over(is_other, cells, "as not energy")
        if units is not None:
            kept &= ~self._passed_over(self._demand(units, names, kept), units, "as demand beside the energy")
        if column is not None and self._needs_netting(column, kept):
            self._require_stated(column, kept)
        else:
            names = None
        columns = [*filter(None, (column, unit_column)), *filter(_has_channel_header, self.spare)]
        return ChannelRows(columns, kept, names, units)

    def _may_name_channels(self, column: OwnColumn) -> bool:
        names = self._names(column)
        if len(names) > _MOST_CHANNELS:
            return False
        if column.role == "unit":
            return any(map(_has_direction, names))
        return _has_channel_header(column) or _are_opposed(names) or not _OTHER_HEADER.search(words_of(column.text))

    def _names(self, column: OwnColumn, rows: Array | slice = slice(None)) -> list[str]:
        """In the order of the file."""
        cells = self.table.texts[column.at]
        if len(cells.texts) > 10 * _MOST_CHANNELS:
            return list(cells.texts)
        codes, first_rows = np.unique(cells.codes[rows], return_index=True)
        return [cells.texts[code] for code in codes[np.argsort(first_rows)].tolist()]

    def _names_quantities(self, column: OwnColumn) -> bool:
        names = self._names(column)
        has_energy = any(unit_in(name) or _has_direction(name) or words_of(name) in _ENERGY_NAMES for name in names)
        return has_energy or _has_channel_header(column)

    def _has_units(self, column: OwnColumn) -> bool:
        names = self._names(column)
        units = [name for name in names if (unit := read_unit(name)) and unit.is_quantity]
        return len(names) > 1 and bool(units) and all(name in units or is_not_energy(name) for name in names)

    def _channel_column(self) -> OwnColumn | None:
        """Of those that could be it, the one that the settings speak of, or else the one whose names say most."""
        every_row = np.ones(len(self.table), bool)
        scores = {}
        for column in self.spare:
            names, has_header = self._names(column), _has_channel_header(column)
            if self._has_units(column) or not (has_header or any(re.search("[A-Za-z]", name) for name in names)):
                continue
            stated = sum(stated_use(name, self.settings) is not None for name in names)
            if stated or has_header or _are_opposed(names) or self._tells_apart(column, every_row):
                scores[column] = (
                    stated,
                    _are_opposed(names),
                    any(map(is_not_energy, names)),
                    len(names) > 1,
                    has_header,
                )
        return max(scores, key=scores.__getitem__, default=None)

    def _tells_apart(self, column: OwnColumn, rows: Array) -> bool:
        """Whether a column accounts for the rows that repeat a time. A few of those may differ in it by chance."""
        if len(self._names(column, rows)) < 2:
            return False
        key = [self.meters[rows], self.times.wall[rows]]
        times = _distinct(key)
        told_apart = _distinct([*key, self.table.texts[column.at].codes[rows]]) - times
        return told_apart > (0 if _has_channel_header(column) else times / 4)

    def _demand(self, units: Labels, names: Labels | None, kept: Array) -> Array:
        """The rows in kW or MW on days for which their meter has the same flow as energy."""
        measures = [unit.measure if (unit := read_unit(text)) else None for text in units.texts]
        is_power = kept & units.where(measure == "power" for measure in measures)
        is_energy = kept & units.where(measure == "energy" for measure in measures)
        if not is_power.any() or not is_energy.any():
            return np.zeros(len(kept), bool)
        flow = self.meters.astype(np.int64) << 32 | self.times.day.astype(np.int64) << 8
        if names is None:
            return np.asarray(is_power & np.isin(flow, flow[is_energy]))
        is_netted = names.where(stated_use(name, self.settings) in _SIGNS for name in names.texts)
        by_name, by_direction = flow + names.codes, flow + names.where(map(is_outflow, names.texts))
        repeats = np.where(
            is_netted, np.isin(by_name, by_name[is_energy]), np.isin(by_direction, by_direction[is_energy])
        )
        return np.asarray(is_power & repeats)

    def _passed_over(self, rows: Array, cells: Labels, why: str) -> Array:
        """Gives `rows` back, with a note of them. What could not be read in them is no fault."""
        if rows.any():
            table = self.table
            lines = set(table.lines[rows].tolist())
            table.problems[:] = [
                problem for problem in table.problems if problem.code != "bad_cell" or problem.line not in lines
            ]
            names = ", ".join(quoted(cells.texts[code]) for code in np.unique(cells.codes[rows]).tolist())
            table.say(
                "own_passed_over", "note", min(lines), f"Passed over {why}: {plural(len(lines), 'row')} of {names}."
            )
        return rows

    def _needs_netting(self, column: OwnColumn, kept: Array) -> bool:
        names = self._names(column, kept)
        is_stated = any(stated_use(name, self.settings) for name in names)
        return is_stated or self._tells_apart(column, kept) or self._has_unsigned_flows(column, kept)

    def _has_unsigned_flows(self, column: OwnColumn, kept: Array) -> bool:
        """Whether some meter has flows in and out with one sign, though perhaps never at one time."""
        cells, values = self.table.texts[column.at], self.table.figures[0].values
        inflow, outflow = (kept & cells.where(map(is_flow, cells.texts)) for is_flow in (is_inflow, is_outflow))
        return any(
            np.isin(self.meters[inflow & has_sign], self.meters[outflow & has_sign]).any()
            for has_sign in (values > 0, values < 0)
        )

    def _require_stated(self, column: OwnColumn, kept: Array) -> None:
        names = self._names(column, kept)
        unstated = [name for name in names if stated_use(name, self.settings) is None]
        if not unstated:
            return
        likely = self._likely_uses(column, names)
        lines = " and ".join(entry("channels", name, likely[name]) for name in unstated)
        purpose = "To net them" if sum(use != "ignore" for use in likely.values()) > 1 else "To use only one"
        cause = (
            f"{quoted(column.text)} tells {plural(len(names), 'channel')} apart, so no figure was used. "
            f'Say {WHERE_TO_STATE} whether to "add", "subtract" or "ignore" each. {purpose}, state {lines}'
        )
        raise InputError(self.table.path, cause, self.table.header.record.line, code="own_column")

    def _likely_uses(self, column: OwnColumn, names: Sequence[str]) -> dict[str, str]:
        """What flows out is taken from what flows in, unless the file has given it the other sign already."""
        cells, values = self.table.texts[column.at], self.table.figures[0].values
        totals = {name: np.nansum(values[cells.where(text == name for text in cells.texts)]) for name in names}
        flows = [name for name in names if not is_net(name)]
        outflows = list(filter(is_outflow, flows))
        if not outflows and all(len(name) <= 2 for name in flows):
            # Of channels that are only numbered, the second is usually what flows out.
            outflows = flows[1:2]
        if not outflows:
            return dict.fromkeys(names, "ignore") | {(flows or names)[0]: "add"}
        inflow = sum(totals[name] for name in flows if name not in outflows)
        uses = {name: "add" if name in flows else "ignore" for name in names}
        return uses | {name: "subtract" for name in outflows if totals[name] * inflow >= 0}


def _has_channel_header(column: OwnColumn) -> bool:
    return bool(_CHANNEL_HEADER.search(words_of(column.text)))


def _are_opposed(names: Collection[str]) -> bool:
    return any(map(is_inflow, names)) and any(map(is_outflow, names))


def _has_direction(name: str) -> bool:
    return is_inflow(name) or is_outflow(name)


def _without_directions(units: Labels) -> Labels:
    """A column of units may name the channel too, as in "kWh Delivered"."""
    texts = [unit.name if _has_direction(text) and (unit := unit_in(text)) else text for text in units.texts]
    return Labels(units.codes, texts, texts)


def _units_in(names: Labels | None) -> Labels | None:
    """With no column of units, a channel's name may give its unit."""
    if names is None:
        return None
    texts = [name if is_not_energy(name) else unit.name if (unit := unit_in(name)) else "" for name in names.texts]
    return Labels(names.codes, texts, texts)


def _distinct(key: Sequence[Array]) -> int:
    """How many different rows the columns of `key` make."""
    order = np.lexsort(key)
    return 1 + int(np.logical_or.reduce([np.diff(part[order]) != 0 for part in key]).sum())
