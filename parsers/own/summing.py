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
            kept.append(_sum(table, asset, parts))
    return kept


def _why_not_summed(parts: Sequence[Series], meters: set[str]) -> str | None:
    if sorted(id_key(part.form.meter) for part in parts) != sorted(meters):
        return f"this file has {', '.join(part.form.meter for part in parts)}"
    if len({part.form.minutes for part in parts}) > 1:
        return "their intervals are not of one length"
    if len({part.form.unit is None for part in parts}) > 1:
        return "only some of them have a unit"
    return None


def _sum(table: OwnTable, asset: str, parts: Sequence[Series]) -> Series:
    """In the unit of the first, and only for the intervals that all have."""
    first = parts[0].form
    starts = reduce(np.intersect1d, (part.starts for part in parts))
    values, rounding = np.zeros(len(starts)), 0.0
    for part in parts:
        scale = 1.0
        if first.unit and part.form.unit:
            scale = part.form.unit.level(first.minutes) / first.unit.level(first.minutes)
        values += part.values[np.searchsorted(part.starts, starts)] * scale
        rounding += part.form.rounding * scale
    meter = " + ".join(part.form.meter for part in parts)
    lacking = len(reduce(np.union1d, (part.starts for part in parts))) - len(starts)
    if lacking:
        message = (
            f"{meter}: not every meter has a figure for {plural(lacking, 'interval')}, so those were not compared."
        )
        table.say("own_incomplete", "warning", first.line, message)
    return replace(
        parts[0].take(np.searchsorted(parts[0].starts, starts)),
        form=replace(first, meter=asset, rounding=rounding),
        values=values,
        rejected=tuple(sorted({day for part in parts for day in part.rejected})),
        rejected_figures=0,
    )
