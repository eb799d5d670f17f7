"""The own figures that are another customer's, when the user has chosen one."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...parsers.own.series import CUSTOMER
from ...parsers.report import Array, ReportFile
from ...specs.headers import id_key
from ..runs.own import OwnReadings
from .lining_up import line_up


def other_customers_figures(
    every_readings: Sequence[OwnReadings], chosen: str, reports: Iterable[ReportFile]
) -> list[Array]:
    """A mask for each of the readings: the figures that name another customer, or have a row in their `reports`.

    A figure of a jointly owned asset is marked too, though the `chosen` customer's report uses it as well.
    """
    masks = []
    for readings in every_readings:
        named = readings.form.labels.get(CUSTOMER)
        masks.append(np.full(len(readings), bool(named) and id_key(named or "") != id_key(chosen)))
    for report in reports:
        for readings, mask in zip(every_readings, masks, strict=True):
            for lined_up in line_up([report], readings):
                places = lined_up.places[lined_up.has_rows]
                mask[places[places >= 0]] = True
    return masks
