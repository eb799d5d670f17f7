"""Sharing what a zone's load was billed among the zone's assets, by each hour's metered load."""

import numpy as np

from ...parsers.report import Array
from ...validators.billing.pieces import ASSET, CENTS, LOAD, LOCATION, MWH, SIDE, START, SUBACCOUNT, grouped, sums
from .amounts import BASIS, CUSTOMER, LINE_ITEM, MONTH, SHARED


def shared_among_assets(pieces: Array, metered: Array) -> Array:
    """The pieces, with load's replaced by each asset's share for the month. Those keep no meaningful hour.

    A subaccount's load goes to that subaccount's assets, unless either side names none. An hour in which a place has no
    metered load stays as it is.
    """
    is_load = (pieces[:, SIDE] == LOAD) & (pieces[:, ASSET] == 0) & (pieces[:, LOCATION] != 0)
    place = [CUSTOMER, START, LOCATION]
    in_subaccount = is_load & (pieces[:, SUBACCOUNT] != 0)
    by_subaccount, left = _shares(pieces[in_subaccount], metered, [*place, SUBACCOUNT])
    by_unnamed, left = _shares(left, metered[metered[:, SUBACCOUNT] == 0], place)
    by_zone, unshared = _shares(pieces[is_load & ~in_subaccount], metered, place)
    return np.concatenate([pieces[~is_load], by_subaccount, by_unnamed, by_zone, left, unshared])


def _shares(pieces: Array, metered: Array, key: list[int]) -> tuple[Array, Array]:
    """The shares, and the pieces that have no load to go by."""
    firsts, groups = grouped(np.concatenate([pieces[:, key], metered[:, key]]))
    of_piece, of_meter = groups[: len(pieces)], groups[len(pieces) :]
    load = sums(of_meter, metered[:, MWH], len(firsts))
    has_load = load[of_piece] != 0
    unshared, pieces, of_piece = pieces[~has_load], pieces[has_load], of_piece[has_load]

    # Pair each piece with each meter of its hour and place.
    meter_counts = np.bincount(of_meter, minlength=len(firsts))
    first_meter, counts = np.cumsum(meter_counts) - meter_counts, meter_counts[of_piece]
    piece = np.repeat(np.arange(len(pieces)), counts)
    within = np.arange(len(piece)) - np.repeat(np.cumsum(counts) - counts, counts)
    meter = np.argsort(of_meter, kind="stable")[first_meter[of_piece[piece]] + within]
    fraction = metered[meter, MWH] / load[of_piece[piece]]

    accounts, account = grouped(pieces[:, [MONTH, CUSTOMER, LINE_ITEM, SUBACCOUNT, LOCATION]])
    pairs, share_of_pair = grouped(np.column_stack([account[piece], metered[meter, ASSET]]))
    shares, account_of_share = pieces[piece[pairs]], account[piece[pairs]]
    shares[:, ASSET], shares[:, BASIS] = metered[meter[pairs], ASSET], SHARED
    for column in (CENTS, MWH):
        unrounded = sums(share_of_pair, pieces[piece, column] * fraction, len(pairs))
        shares[:, column] = np.diff(np.rint(np.cumsum(unrounded)), prepend=0)
        # Floats may leave a unit over, which the account's first asset takes.
        short = sums(account, pieces[:, column], len(accounts)) - sums(
            account_of_share, shares[:, column], len(accounts)
        )
        shares[np.searchsorted(account_of_share, np.arange(len(accounts))), column] += short
    return shares, unshared
