"""Netting a meter's channels, and adding up the meters that the user has set against one asset."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ...specs.headers import id_key
from ..problems import plural, quoted
from .series import Channel, Series
from .settings import OwnSettings
from .table import OwnTable


def netted(table: OwnTable, channels: Sequence[tuple[Channel, Series]], settings: OwnSettings) -> Series | None:
    """One meter's channels as one series. None, with an error, if they are not in the same form."""
    channels = sorted(channels, key=lambda pair: -pair[0].sign)
    parts = [replace(series, values=series.values * channel.sign) for channel, series in channels]
    form = parts[0].form
    if not form.is_quantity:
        # A share or a price beside the readings is the same in each channel's rows.
        return channels[0][1]
    subject = f"{form.header} of {form.meter}" if form.meter else form.header
    if fault := _why_unlike(parts):
        table.say("own_meters", "error", form.line, f"{subject}: its channels cannot be netted, since {fault}.")
        return None
    terms = " ".join(f"{'plus' if channel.sign > 0 else 'less'} {quoted(channel.name)}" for channel, _ in channels)
    message = f"{subject}: taken as {terms.removeprefix('plus ')}."
    if "subtract" in settings.channels.values() and all(channel.sign > 0 for channel, _ in channels):
        message += " It has none of the channels that your settings subtract. If it should, export it again."
        table.say("own_incomplete", "warning", form.line, message)
    else:
        table.say("own_read_as", "note", form.line, message)
    return _sum(table, parts, form.meter, f"{subject}: not every channel")


def summed_by_asset(table: OwnTable, series: Sequence[Series], settings: OwnSettings) -> list[Series]:
    """An asset is left out, with an error, unless the table has each of its meters once, in the same form."""
    meters_of: dict[str, set[str]] = {}
    for meter, asset in settings.meters.items():
        meters_of.setdefault(id_key(asset), set()).add(meter)
    kept, by_asset = [], dict[tuple[str, ...], list[Series]]()
    for part in series:
        asset = id_key(settings.asset_of(part.form.meter) or "")
        is_share_or_price = part.form.unit is not None and not part.form.unit.is_quantity
        if len(meters_of.get(asset, ())) < 2 or is_share_or_price or part.form.holds:
            kept.append(part)
        else:
            by_asset.setdefault((asset, part.form.column, *part.form.labels.values()), []).append(part)
    for (asset, *_), parts in by_asset.items():
        fault = _why_not_summed(parts, meters_of[asset])
        if fault:
            message = f"The settings make {asset} the sum of {', '.join(sorted(meters_of[asset]))}, but {fault}."
            table.say("own_meters", "error", parts[0].form.line, f"{message} It was not compared.")
        else:
            meters = " + ".join(part.form.meter for part in parts)
            kept.append(_sum(table, parts, asset, f"{meters}: not every meter"))
    return kept


def _why_not_summed(parts: Sequence[Series], meters: set[str]) -> str | None:
    if sorted(id_key(part.form.meter) for part in parts) != sorted(meters):
        return f"this file has {', '.join(part.form.meter for part in parts)}"
    return _why_unlike(parts)


def _why_unlike(parts: Sequence[Series]) -> str | None:
    if len({part.form.minutes for part in parts}) > 1:
        return "their intervals are not of one length"
    if len({part.form.unit is None for part in parts}) > 1:
        return "only some of them have a unit"
    return None


def _sum(table: OwnTable, parts: Sequence[Series], meter: str, not_every: str) -> Series:
    """In the unit of the first, and only for the intervals that all have. `not_every` opens a warning of the rest."""
    first = parts[0].form
    starts = reduce(np.intersect1d, (part.starts for part in parts))
    values, rounding = np.zeros(len(starts)), 0.0
    for part in parts:
        scale = 1.0
        if first.unit and part.form.unit:
            scale = part.form.unit.level(first.minutes) / first.unit.level(first.minutes)
        values += part.values[np.searchsorted(part.starts, starts)] * scale
        rounding += part.form.rounding * scale
    lacking = len(reduce(np.union1d, (part.starts for part in parts))) - len(starts)
    if lacking:
        message = f"{not_every} has a figure for {plural(lacking, 'interval')}, so those were not compared."
        table.say("own_incomplete", "warning", first.line, message)
    return replace(
        parts[0].take(np.searchsorted(parts[0].starts, starts)),
        form=replace(first, meter=meter, rounding=rounding),
        values=values,
        rejected=tuple(sorted({day for part in parts for day in part.rejected})),
        rejected_figures=0,
    )
