"""One error that is printed twice: in the customer's row, and in the rows of the subaccounts that make it up."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...parsers.report import Array
from ..engine.joins import group_rows
from ..findings.batch import Batch


def mark_repeats(batches: Sequence[Batch]) -> list[Batch]:
    """The same batches, with each subaccount's finding that only repeats the customer's marked on both sides.

    It does so if it is on the same column and row, has no dollars of its own, and is off by the same amount, alone
    or together with the other subaccounts' findings.
    """
    marked = list(batches)
    alike: dict[tuple[str, str, str, str, str], list[int]] = defaultdict(list)
    for at, batch in enumerate(marked):
        if batch.causes is None and len(batch):
            alike[batch.file, batch.code, batch.severity, batch.name, batch.table.name].append(at)
    for (file, code, severity, name, _), places in alike.items():
        for part in places:
            totals = marked[part].table.section.rolls_up or ""
            for total in alike.get((file, code, severity, name, totals), []):
                marked[total], marked[part] = _marked(marked[total], marked[part])
    return marked


def _marked(total: Batch, part: Batch) -> tuple[Batch, Batch]:
    key = total.table.section.key
    own_key = [name for name in part.table.section.key if name not in key]
    if not own_key or any(name not in part.table.columns for name in part.table.section.key):
        return total, part
    if any(name not in total.table.columns for name in key):
        return total, part
    owners = _owners(total, part)
    repeats = np.flatnonzero(_is_repeat(total, part, owners))
    if not len(repeats):
        return total, part

    lines = np.zeros(len(part), np.int64) if part.repeated_lines is None else part.repeated_lines.copy()
    lines[repeats] = total.lines[owners[repeats]]
    also_in = _tuples([()] * len(total)) if total.also_in is None else total.also_in.copy()
    subaccounts = part.table.labels(own_key[0]).take(part.rows[repeats])
    np.add.at(also_in, owners[repeats], _tuples([(text,) for text in subaccounts.texts])[subaccounts.codes])
    return replace(total, also_in=also_in), replace(part, repeated_lines=lines)


def _tuples(values: Sequence[tuple[str, ...]]) -> Array:
    return np.fromiter(values, object, len(values))


def _owners(total: Batch, part: Batch) -> Array:
    """For each of a subaccount batch's findings, the place of the customer's finding on the same row, or -1."""
    key = total.table.section.key
    sides = [[batch.table.labels(name).take(batch.rows) for name in key] for batch in (total, part)]
    (total_groups, part_groups), count = group_rows(sides, [len(total), len(part)])
    owner_of_group = np.full(count, -1)
    owner_of_group[total_groups] = np.arange(len(total))
    return np.asarray(owner_of_group[part_groups])


def _is_repeat(total: Batch, part: Batch, owners: Array) -> Array:
    may_repeat = (owners >= 0) & ~part.is_repeat
    if part.impacts is not None:
        may_repeat &= ~part.impacts.established.any(axis=0) & ~part.impacts.unconfirmed.any(axis=0)
    added = np.bincount(owners[may_repeat], part.differences[may_repeat], len(total))
    counts = np.bincount(owners[may_repeat], minlength=len(total))
    # Each figure is rounded on its own, and so are the operands that it is recomputed from.
    unit = 10.0 ** -total.table.section.columns[total.name].decimals
    slack = (counts + 1.5) * unit + np.abs(total.differences) / 100
    together = np.abs(added - total.differences) <= slack
    alone = np.abs(part.differences - total.differences[owners]) <= slack[owners]
    if total.table.section.columns[total.name].shared:
        return np.asarray(may_repeat & alone)
    return np.asarray(may_repeat & (together[owners] | (alone & _is_first(owners, may_repeat & alone))))


def _is_first(owners: Array, among: Array) -> Array:
    """Of two subaccounts that are each off by the customer's whole difference, one has an error of its own."""
    rows = np.flatnonzero(among)
    first = np.zeros(len(owners), bool)
    first[rows[np.unique(owners[rows], return_index=True)[1]]] = True
    return first
