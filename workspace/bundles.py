"""Grouping the reports by customer and day, which is the unit of work."""

from dataclasses import dataclass
from datetime import date

from ..parsers.containers.sources import Source
from ..parsers.report import Files
from ..validators.runs.own import OwnFigures


@dataclass(frozen=True)
class CacheSlot:
    """Where a bundle's outcome is to be kept, provided that its files and the specs still have these digests."""

    key: str
    digests: tuple[str, ...]
    specs: str


@dataclass(frozen=True)
class Bundle:
    """The files of one customer and day, with the customer's own figures for them and that day's `public` files.

    For one subaccount's files, `held_by_customer` names those whose figures are in a file of the whole customer's too.
    """

    sources: tuple[Source, ...]
    own: tuple[OwnFigures, ...] = ()
    public: tuple[tuple[str, Source], ...] = ()
    held_by_customer: frozenset[str] = frozenset()
    customer_day: tuple[str | None, date | None] = (None, None)
    slot: CacheSlot | None = None

    @property
    def every_source(self) -> tuple[Source, ...]:
        return (*self.sources, *(source for _, source in self.public))


def bundle(files: Files) -> list[Bundle]:
    """The files of each customer and day. One that does not say which it is for stands alone.

    The files for one subaccount are a bundle of their own, so they are never versions or partners of any others.
    """
    days: dict[object, list[Source]] = {}
    for source, identity in sorted(files.items(), key=lambda file: file[0].path):
        is_related = identity.date and (identity.customer or identity.version)
        day = (identity.customer, identity.date, identity.subaccount) if is_related else source
        days.setdefault(day, []).append(source)
    public: dict[date, list[tuple[str, Source]]] = {}
    for source, identity in files.items():
        if identity.report and identity.date and not identity.customer:
            public.setdefault(identity.date, []).append((identity.report, source))
    repeated = _repeated_for_customer(files)
    bundles = []
    for sources in days.values():
        identity = files[sources[0]]
        beside = public.get(identity.date, []) if identity.customer and identity.date else []
        held = frozenset(files[source].report or "" for source in sources if source in repeated)
        customer_day = (identity.customer, identity.date)
        bundles.append(Bundle(tuple(sources), public=tuple(beside), held_by_customer=held, customer_day=customer_day))
    return bundles


def _repeated_for_customer(files: Files) -> set[Source]:
    """The files for one subaccount whose report is given for the whole customer and day too."""
    whole = {(file.report, file.customer, file.date) for file in files.values() if not file.subaccount}
    return {
        source
        for source, part in files.items()
        if part.subaccount and (part.parent or part.report, part.customer, part.date) in whole
    }
