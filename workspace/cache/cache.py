"""A workspace's cache as one run sees it, and the short answers that it keeps about single files."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

import msgspec

from ...parsers.containers.faults import watching_for_passing_faults
from ...parsers.containers.sources import FileAnswers, Source
from ...specs import Library
from ..settings import Settings
from .digests import FileDigests, from_root, product_digest, specs_digest
from .entries import Entries, still_holds

T = TypeVar("T")


class Cache:
    """`basis` stands for Tieout and the user's specs, and is part of every key."""

    def __init__(self, entries: Entries, files: FileDigests, specs: str, root: str) -> None:
        self.entries, self.files, self.specs, self.root = entries, files, specs, root
        self.basis = (product_digest(), specs)

    @contextmanager
    def answers(self, topic: str) -> Iterator[FileAnswers]:
        """The answers on one topic. All are in one entry, which is written when the block ends if it has changed."""
        key = self.entries.key(self.basis, topic)
        assert key is not None
        stored: dict[str, dict[str, bytes]] = {}
        with suppress(msgspec.DecodeError):
            stored = msgspec.msgpack.decode(self.entries.store.read(key) or b"", type=dict[str, dict[str, bytes]])
        answers = _KeptAnswers(self, stored)
        yield answers
        if answers.newly_read:
            present = {self.files.of(file) for file in self.files.states}
            present -= {digest for source, digest in answers.newly_read.values() if not still_holds(source, digest)}
            current = {digest: of_file for digest, of_file in stored.items() if digest in present}
            self.entries.store.write(key, msgspec.msgpack.encode(current))


class _KeptAnswers:
    """`stored` has each answer by its file's digest, and then by the source and the question."""

    def __init__(self, cache: Cache, stored: dict[str, dict[str, bytes]]) -> None:
        self._cache, self._stored = cache, stored
        self.newly_read: dict[str, tuple[Source, str]] = {}

    def __call__(self, source: Source, question: object, work_out: Callable[[], T]) -> T:
        files, entries = self._cache.files, self._cache.entries
        digest = files.of(source.file)
        if digest is None:
            return work_out()
        # A path has a part's identity, if it has one.
        place = (from_root(source.file, self._cache.root), source.members, source.path, source.named)
        asked = ascii((place, question))
        if kept := entries.decoded(self._stored.get(digest, {}).get(asked), files.states):
            answer: T = kept[0]
            return answer
        with watching_for_passing_faults() as faults:
            answer = work_out()
        if not faults and (content := entries.encoded(answer)):
            self._stored.setdefault(digest, {})[asked] = content
            self.newly_read[source.file] = source, digest
        return answer


def open_cache(settings: Settings, library: Library, files: FileDigests) -> Cache | None:
    """None if the settings ask for none, or the specs have been edited since the library was opened."""
    specs = specs_digest(settings, library) if settings.cache is not None else None
    if specs is None:
        return None
    return Cache(Entries(settings, library), files, specs, settings.root)
