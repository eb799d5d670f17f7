"""Keeping each day's outcome: the run looks it up, and whichever process works it out writes it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from ...parsers.report import Array
from ...specs import Library
from ...validators.check.counts import describe_rule
from ...validators.findings.result import RuleTally, Tally
from ..bundles import Bundle, CacheSlot
from ..settings import Settings
from .cache import Cache
from .digests import specs_digest
from .entries import Entries, still_holds

_RulePlace = tuple[str, tuple[int, int, int]]
# A rule's four counts and its gap.
_FIGURES = 5


class KeptDays:
    """The entries for one pass. The counts by rule of the days that are found are added up apart, in `rules`."""

    def __init__(self, cache: Cache, settings: Settings, library: Library) -> None:
        self._cache, self._library = cache, library
        self._basis = cache.entries.key(cache.basis, _bearing_on_a_day(settings))
        self._counts: dict[bytes, Array] = {}

    def slot(self, work: Callable[..., object], bundle: Bundle) -> CacheSlot | None:
        """Where the outcome of `work` on `bundle` belongs. None if it cannot be kept."""
        digests = [self._cache.files.of(source.file) for source in bundle.every_source]
        known = tuple(digest for digest in digests if digest is not None)
        if self._basis is None or len(known) < len(digests):
            return None
        key = self._cache.entries.key(self._basis, work, bundle, known)
        return CacheSlot(key, known, self._cache.specs) if key else None

    def outcome(self, slot: CacheSlot) -> tuple[Tally, list[Any]] | None:
        entries = self._cache.entries
        match entries.decoded(entries.store.read(slot.key), self._cache.files.states):
            case [(Tally() as tally, result, bytes(places), np.ndarray() as counts)]:
                self._counts[places] = self._counts.get(places, 0) + counts
                return tally, [result]
        return None

    def rules(self) -> Iterator[tuple[RuleTally, list[int]]]:
        for places, counts in self._counts.items():
            for place, figures in zip(msgspec.msgpack.decode(places), counts.tolist(), strict=True):
                yield _rule_at(place, self._library), figures


class DayKeeper:
    """Writes the entries of one task's days."""

    def __init__(self, settings: Settings, library: Library) -> None:
        self._entries = Entries(settings, library)
        # A worker reads the specs for itself, and they may have been edited since the run began.
        self._specs = specs_digest(settings, library)

    def keep(self, bundle: Bundle, tally: Tally, result: object) -> None:
        slot = bundle.slot
        if slot is None or slot.specs != self._specs:
            return
        read = zip(bundle.every_source, slot.digests, strict=True)
        by_file = {source.file: (source, digest) for source, digest in read}
        if not all(still_holds(source, digest) for source, digest in by_file.values()):
            return
        try:
            counts = np.array([figures for _, figures in tally.rules.values()], np.int64).reshape(-1, _FIGURES)
        except OverflowError:
            return
        places = msgspec.msgpack.encode(list(tally.rules))
        if content := self._entries.encoded((replace(tally, rules={}), result, places, counts)):
            self._entries.store.write(slot.key, content)


def _bearing_on_a_day(settings: Settings) -> Settings:
    """Any setting that is not named here is part of the key, so a new one is safe until it is shown not to matter."""
    own_settings = replace(settings.own_settings, used=set())
    return replace(
        settings.for_workers(),
        own_settings=own_settings,
        requests=(),
        specs=(),
        jobs=None,
        root="",
        cache=None,
        as_of=None,
        debug=False,
    )


def _rule_at(rule_place: _RulePlace, library: Library) -> RuleTally:
    report, (section_place, column_place, place) = rule_place
    spec = library.spec(report)
    section = list(spec.sections.values())[section_place]
    return describe_rule(spec, section.rules[list(section.columns)[column_place]][place])
