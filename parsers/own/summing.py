"""Adding up the meters that the user has set against one asset."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ...specs.headers import id_key
from ..problems import plural
from .series import Series
from .settings import OwnSettings
from .table import OwnTable


def summed_by_asset(table: OwnTable, series: Sequence[Series], settings: OwnSettings) -> list[Series]:
    """An asset is left out, with an error, unless the table has each of its meters once, in the same form."""
    meters_of: dict[str, set[str]] = {}
    for meter, asset in settings.meters.items():
        meters_of.setdefault(id_key(asset), set()).add(meter)
    kept, by_asset = [], dict[tuple[str, ...], list[Series]]()
    for each in series:
        asset = id_key(settings.asset_of(each.form.meter) or "")
        is_share_or_price = each.form.unit is not None and not each.form.unit.is_quantity
        if len(meters_of.get(asset, ())) < 2 or is_share_or_price or each.form.holds:
            kept.append(each)
        else:
            by_asset.setdefault((asset, each.form.column, *each.form.labels.values()), []).append(each)
    for (asset, *_), parts in by_asset.items():
        fault = _why_not_summed(parts, meters_of[asset])
        if fault:
            message = f"The settings make {asset} the sum of {', '.join(sorted(meters_of[asset]))}, but {fault}."
            table.say("own_meters", "error", parts[0].form.line, f"{message} It was not compared.")
        else:
            kept.append(_sum(table, asset, parts))
    return kept


def _why_not_summed(parts: Sequence[Series], meters: set[str]) -> str | None:
    if sorted(id_key(each.form.meter) for each in parts) != sorted(meters):
        return f"this file has {', '.join(each.form.meter for each in parts)}"
    if len({each.form.minutes for each in parts}) > 1:
        return "their intervals are not of one length"
    if len({each.form.unit is None for each in parts}) > 1:
        return "only some of them have a unit"
    return None


def _sum(table: OwnTable, asset: str, parts: Sequence[Series]) -> Series:
    """In the unit of the first, and only for the intervals that all have."""
    first = parts[0].form
    starts = reduce(np.intersect1d, (each.starts for each in parts))
    values, rounding = np.zeros(len(starts)), 0.0
    for each in parts:
        scale = 1.0
        if first.unit and each.form.unit:
            scale = each.form.unit.level(first.minutes) / first.unit.level(first.minutes)
        values += each.values[np.searchsorted(each.starts, starts)] * scale
        rounding += each.form.rounding * scale
    meter = " + ".join(each.form.meter for each in parts)
    lacking = len(reduce(np.union1d, (each.starts for each in parts))) - len(starts)
    if lacking:
        message = (
            f"{meter}: not every meter has a figure for {plural(lacking, 'interval')}, so those were not compared."
        )
        table.say("own_incomplete", "warning", first.line, message)
    return Series(
        form=replace(first, meter=asset, rounding=rounding),
        starts=starts,
        values=values,
        lines=parts[0].lines[np.searchsorted(parts[0].starts, starts)],
        rejected=tuple(sorted({day for each in parts for day in each.rejected})),
    )
