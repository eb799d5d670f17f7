"""Holding price files against each other: which price replaces which, and which should agree but do not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...parsers.groups import split_by_group
from ...parsers.problems import Problem, Severity, plural
from ...parsers.report import Array, Key, Labels
from ...parsers.steps import merged, sampled, steps_of
from ..findings.finding import Finding
from .price_files import FilePrices

# Smaller than any printed decimal, and larger than a float's error.
_NOISE = 1e-7


@dataclass(frozen=True)
class InForce:
    """A mask of each file's rows: those that are `replaced` or withdrawn, and those `in_doubt`. Settle on neither."""

    replaced: list[Array]
    in_doubt: list[Array]
    findings: list[Finding]


def prices_in_force(files: Sequence[FilePrices]) -> InForce:
    """Give only final prices. A correction comes after any other price, and a higher version after a lower one."""
    if not files:
        return InForce([], [], [])
    rows = _Rows(files)
    findings = [*rows.replace_earlier(), *rows.doubt_clashes(), *rows.hold_to_means()]
    borders = np.cumsum([len(file) for file in files])[:-1]
    return InForce(np.split(rows.replaced, borders), np.split(rows.in_doubt, borders), findings)


class _Rows:
    """The rows of all the files, end to end. A series is one price of one place, and a slot is one of its intervals."""

    def __init__(self, files: Sequence[FilePrices]) -> None:
        self.files = files
        sizes = [len(file) for file in files]
        self.file = np.repeat(np.arange(len(files)), sizes)
        self.first_row = np.cumsum([0, *sizes])
        self.starts, self.ends, self.values, self.lines, self.versions = map(
            self._joined, ("starts", "ends", "values", "lines", "versions")
        )
        self.is_correction = np.repeat([file.columns.corrects is not None for file in files], sizes)
        places = _numbered([(file.places, (file.market, file.columns.timeframe)) for file in files])
        variants = _numbered([(file.variants, ()) for file in files])
        self.series = places * (variants.max(initial=0) + 1) + variants
        order = np.lexsort([self.ends, self.starts, self.series])
        opens_slot = np.any(
            [np.diff(part[order], prepend=-1) != 0 for part in (self.series, self.starts, self.ends)], 0
        )
        self.slot = np.empty(len(order), np.int64)
        self.slot[order] = np.cumsum(opens_slot) - 1
        self.replaced, self.in_doubt = np.zeros((2, len(order)), bool)

    def _joined(self, name: str) -> Array:
        return np.concatenate([getattr(file, name) for file in self.files])

    def _highest(self, figures: Array, among: Array) -> Array:
        """For each row, the highest figure `among` the rows of its slot. NaN if there is none."""
        highest = np.full(len(self.slot), np.nan)
        np.fmax.at(highest, self.slot[among], figures[among].astype(float))
        return np.asarray(highest[self.slot])

    def _one_of(self, among: Array) -> Array:
        """For each row, the last row `among` those of its slot, or -1."""
        return np.asarray(np.nan_to_num(self._highest(np.arange(len(self.slot)), among), nan=-1).astype(np.int64))

    def _by_files(self, chosen: Array, others: Array) -> Iterator[tuple[int, int, int]]:
        """For each pair of files: the first of the `chosen` rows, its row in `others`, and how many there are."""
        rows = np.flatnonzero(chosen)
        pairs = self.file[rows] * len(self.files) + self.file[others[rows]]
        _, firsts, counts = np.unique(pairs, return_index=True, return_counts=True)
        for row, count in zip(rows[firsts].tolist(), counts.tolist(), strict=True):
            yield row, int(others[row]), count

    def _cite(self, row: int) -> str:
        return f"{self.files[self.file[row]].path}:{self.lines[row]}"

    def _finding(self, row: int, code: str, severity: Severity, message: str) -> Finding:
        file: FilePrices = self.files[self.file[row]]
        return file.finding(Problem(code, severity, int(self.lines[row]), message))

    def replace_earlier(self) -> Iterator[Finding]:
        marked = self._joined("withdrawn")
        # A mark also withdraws the same version in an earlier download, where it was still current.
        withdrawn = marked | (self.versions <= self._highest(self.versions, marked))
        withdrawn |= np.isnan(self.versions) & (self.values == self._highest(self.values, marked))
        corrected = ~self.is_correction & (self._one_of(self.is_correction) >= 0)
        self.replaced = withdrawn | corrected | (self.versions < self._highest(self.versions, ~corrected))
        created = np.array([file.created for file in self.files], float)[self.file]
        # Between equal versions, or beside a file with none, the one that was created later counts.
        self.replaced |= created < self._highest(created, ~self.replaced)
        successors = self._one_of(~self.replaced)
        for row, later, count in self._by_files(self.replaced & (successors >= 0), successors):
            message = (
                f"{self._cite(later)} has a later version of this price: {_price(self.values[later])} in place of "
                f"{_price(self.values[row])}. That file replaces {plural(count, 'price')} of this one."
            )
            yield self._finding(row, "prices_replaced", "note", message)
        for row, _, count in self._by_files(self.replaced & (successors < 0), np.arange(len(self.slot))):
            message = (
                "This price is marked as no longer current, and no file has the version that replaces it. "
                f"{plural(count, 'such price')} in this file cannot be used."
            )
            yield self._finding(row, "prices_not_used", "warning", message)
        yield from self._unknown_originals()

    def _unknown_originals(self) -> Iterator[Finding]:
        """A correction may start from the first price or from another correction's, and a file may already have it."""
        originals, given = self._joined("originals"), self._one_of(~self.is_correction & ~np.isnan(self.values))
        suspects = self.is_correction & (given >= 0) & (np.abs(originals - self.values[given]) > _NOISE)
        related = np.flatnonzero(np.isin(self.slot, self.slot[suspects]))
        known = set(zip(self.slot[related].tolist(), self.values[related].tolist(), strict=True))
        for row in np.flatnonzero(suspects).tolist():
            is_applied = abs(self.values[row] - self.values[given[row]]) <= _NOISE
            suspects[row] = not (is_applied or self.replaced[row] or (self.slot[row], originals[row]) in known)
        for row, other, count in self._by_files(suspects, given):
            message = (
                f"This corrects a price of {_price(originals[row])}, but {self._cite(other)} has "
                f"{_price(self.values[other])} ({plural(count, 'such price')}). The correction counts, but another "
                "may be missing."
            )
            yield self._finding(row, "prices_disagree", "warning", message)

    def doubt_clashes(self) -> Iterator[Finding]:
        standing = ~self.replaced
        highest, lowest = self._highest(self.values, standing), -self._highest(-self.values, standing)
        self.in_doubt = standing & (highest - lowest > _NOISE)
        last = self._one_of(self.in_doubt & ~np.isnan(self.values))
        differs = self.in_doubt & (np.abs(self.values - self.values[last]) > _NOISE)
        for row, other, count in self._by_files(differs, last):
            message = f"{self._cite(other)} has another price for the same place and time. Neither was used."
            if count > 1:
                message += f" The two files differ in {count:,} prices."
            yield self._finding(row, "version_conflict", "warning", message)

    def hold_to_means(self) -> Iterator[Finding]:
        """Only where the finer prices cover a whole interval. An inferred rule warns, and puts no price in doubt."""
        rules = [file.columns.mean_of_finer for file in self.files]
        within = np.array([rule.within if rule else np.nan for rule in rules])[self.file]
        if np.isnan(within).all():
            return
        is_sure = np.array([rule is not None and not rule.inferred for rule in rules])[self.file]
        doubtful_length = self._joined("doubtful_length")
        means, finer = np.full(len(self.slot), np.nan), np.zeros(len(self.slot), np.int64)
        standing = np.flatnonzero(~self.replaced & ~self.in_doubt & ~np.isnan(self.values))
        lengths = self.ends - self.starts
        for rows in split_by_group(standing, self.series[standing]):
            coarse = rows[~np.isnan(within[rows])]
            fine = rows[lengths[rows] < lengths[coarse].min()] if len(coarse) else coarse
            if not len(fine):
                continue
            # Each step carries its row in place of a line.
            steps, _ = merged(
                [steps_of("", self.starts[fine], self.ends[fine], self.values[fine], fine)], copies_agree=True
            )
            sample = sampled(steps, self.starts[coarse], self.ends[coarse])
            is_off = np.abs(sample.means - self.values[coarse]) > within[coarse] + _NOISE
            for at in np.flatnonzero(is_off & (sample.seconds == lengths[coarse])).tolist():
                row, parts = coarse[at], steps.lines[sample.first[at] : sample.past[at]]
                means[row], finer[row] = sample.means[at], parts[0]
                is_sure[row] &= not doubtful_length[parts].any()
                if is_sure[row]:
                    self.in_doubt[rows[(self.starts[rows] < self.ends[row]) & (self.ends[rows] > self.starts[row])]] = (
                        True
                    )
        for sure in (True, False):
            for row, other, count in self._by_files(~np.isnan(means) & (is_sure == sure), finer):
                file = self.files[self.file[row]]
                place = file.places.text(row - self.first_row[self.file[row]])
                message = (
                    f"The price at {place} is {_price(self.values[row])}, but the finer prices from "
                    f"{self._cite(other)} average {_price(round(means[row], 4))} over that time. "
                    f"The two files differ in {plural(count, 'interval')}. "
                )
                if sure:
                    message += "Neither is settled on there. Download both again: one may have been corrected since."
                else:
                    message += "That they should agree there is inferred, so the finer prices stand."
                yield self._finding(row, "prices_disagree", "error" if sure else "warning", message)


def _numbered(parts: Sequence[tuple[Labels, tuple[str, ...]]]) -> Array:
    """A number for each row, which is the same where both its key and the texts beside its labels are."""
    numbers: dict[tuple[Key, ...], int] = {}
    by_part = []
    for labels, beside in parts:
        by_code = [numbers.setdefault((*beside, key), len(numbers)) for key in labels.keys]
        by_part.append(np.array(by_code, np.int64)[labels.codes])
    return np.concatenate(by_part)


def _price(value: float) -> str:
    return "no usable figure" if np.isnan(value) else f"{value:.12g}"
