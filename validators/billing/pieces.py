"""Pieces: billed dollars by hour, place and side, as rows of integers, so that a year of them stays small and quick."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...parsers.report import Array

# The columns. DAY is an ordinal, and START the hour's in UTC seconds. The next four are places in a list of labels.
# Each is 0 where there is none. MWH and PRICE are in millionths.
DAY, START, HOUR, SUBACCOUNT, LOCATION, ASSET, SIDE, CENTS, MWH, PRICE = range(10)
WIDTH = PRICE + 1
KEY = (DAY, START, HOUR, SUBACCOUNT, LOCATION, ASSET, SIDE)
LABELLED = slice(HOUR, ASSET + 1)
MILLION = 1_000_000
NO_PRICE = np.iinfo(np.int64).min
# "net" is energy whose load and generation cannot be told apart. "other" has no energy.
SIDES = ("load", "generation", "net", "other")
LOAD, GENERATION, NET, OTHER = range(4)


class Label(NamedTuple):
    """An hour, subaccount, location or asset, as `column` says."""

    column: int
    text: str
    name: str = ""


NO_LABEL = Label(0, "")


@dataclass(frozen=True, eq=False)
class DayPieces:
    """One customer's day. `billed` has each run's pieces, by its highest report's file and the line item.

    `metered` has each asset's load in MWH, with the zone that it is settled in as its LOCATION.
    """

    customer: str | None
    labels: tuple[Label, ...]
    billed: Mapping[tuple[str, str], Array]
    metered: Array


def blank_pieces(count: int, width: int = WIDTH) -> Array:
    pieces = np.zeros((count, width), np.int64)
    pieces[:, SIDE], pieces[:, PRICE] = OTHER, NO_PRICE
    return pieces


def grouped(keys: Array) -> tuple[Array, Array]:
    """For rows of integers: one row's position for each distinct row, in their order, and each row's group."""
    if not len(keys):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    order = np.lexsort(keys.T[::-1])
    in_order = keys[order]
    is_first = np.ones(len(keys), bool)
    is_first[1:] = (in_order[1:] != in_order[:-1]).any(axis=1)
    groups = np.empty(len(keys), np.int64)
    groups[order] = np.cumsum(is_first) - 1
    return order[is_first], groups


def sums(groups: Array, figures: Array, count: int) -> Array:
    """Each group's total, in the figures' own type, so that integers stay exact."""
    totals = np.zeros(count, figures.dtype)
    np.add.at(totals, groups, figures)
    return totals


def added_up(pieces: Array, key: Sequence[int] = KEY) -> Array:
    """One piece for each value of the `key` columns, in their order. Its other columns are those of the first."""
    firsts, groups = grouped(pieces[:, key])
    added: Array = pieces[firsts]
    for column in (CENTS, MWH):
        added[:, column] = sums(groups, pieces[:, column], len(firsts))
    return added


def without_empty(pieces: Array) -> Array:
    return np.asarray(pieces[(pieces[:, CENTS] != 0) | (pieces[:, MWH] != 0)])
