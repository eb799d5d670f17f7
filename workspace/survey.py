"""Finding the files behind the user's paths, and grouping them by customer and day without reading them through."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from ..parsers.containers.sources import Opener, Source, find_sources
from ..parsers.problems import InputError
from ..parsers.reader import identify
from ..parsers.report import Identity
from ..specs import Library, TieoutError
from ..specs.headers import id_key
from ..validators.findings.finding import Finding
from ..validators.findings.result import Tally
from ..validators.runs.day import refuse
from ..validators.runs.own import OwnFigures
from ..validators.runs.settings import Settings


@dataclass(frozen=True)
class Bundle:
    """The files of one customer and day, with the customer's own figures for them and that day's `public` files.

    For one subaccount's files, `held_by_customer` names those whose figures are in a file of the whole customer's too.
    """

    sources: tuple[Source, ...]
    own: tuple[OwnFigures, ...] = ()
    public: tuple[tuple[str, Source], ...] = ()
    held_by_customer: frozenset[str] = frozenset()


def survey(paths: Iterable[str | os.PathLike[str]], library: Library) -> tuple[dict[Source, Identity], Tally]:
    """The files behind `paths` with what each says that it is, and the paths that gave none."""
    found: dict[Source, Identity] = {}
    tally = Tally()
    with Opener() as opener:
        for source in find_sources(paths, opener):
            if isinstance(source, InputError):
                refuse(tally, source)
            else:
                found.update(identify(source, opener, library))
    return found, tally


def find_reports(
    paths: InputPaths, settings: Settings, library: Library, *, keep_bills: bool = False
) -> tuple[dict[Source, Identity], Tally]:
    """`survey`, less the user's other inputs and, if one customer was chosen, the others' reports.

    The ISO's own invoice, and the files that repeat it, are no reports unless the user has a spec for them.
    """
    files, tally = survey(paths, library)
    if settings.not_reports:
        others = survey(settings.not_reports, library)[0]
        # A folder of invoices or own data may hold the reports too.
        files = without(files, [source for source, identity in others.items() if source.named or not identity.customer])
    files = without(files, settings.invoices)
    reports = {}
    for source, identity in of_customer(files, settings.customer).items():
        why_not = why_no_report(source, identity, library)
        if why_not is None or keep_bills:
            reports[source] = identity
        else:
            tally.findings.append(Finding("skipped", "note", source.path, f"Skipped: {why_not}"))
    return reports, tally


def invoices_among(paths: InputPaths, library: Library) -> tuple[Source, ...]:
    """The files that say that they are the ISO's invoices."""
    return tuple(
        source for source, identity in survey(paths, library)[0].items() if library.is_invoice(identity.report)
    )


def why_no_report(source: Source, identity: Identity, library: Library) -> str | None:
    if identity.report in library:
        return None
    if library.invoice_form(identity.report):
        return "it is an invoice. 'tieout ledger' ties its lines to the reports."
    # A printed invoice is a PDF, which has only its name to go by.
    invoice = library.invoice_repeated_by(identity.report or source.name)
    return f"it repeats {invoice}, and is no second bill." if invoice else None


def without(files: dict[Source, Identity], others: Iterable[Source]) -> dict[Source, Identity]:
    """An invoice or own data may lie in the folder of reports."""
    taken = {(os.path.realpath(source.file), source.members) for source in others}
    return {s: identity for s, identity in files.items() if (os.path.realpath(s.file), s.members) not in taken}


def of_customer(files: dict[Source, Identity], customer: str | None) -> dict[Source, Identity]:
    if customer is None:
        return files
    known = sorted({identity.customer for identity in files.values() if identity.customer})
    chosen = [each for each in known if id_key(each) == id_key(customer)]
    if not chosen:
        raise TieoutError(f"no report is for customer {customer}; they are for {', '.join(known) or 'none'}.")
    return {source: identity for source, identity in files.items() if identity.customer in (None, *chosen)}


def bundle(files: dict[Source, Identity]) -> list[Bundle]:
    """The files of each customer and day. One that does not say which it is for stands alone.

    The files for one subaccount are a bundle of their own, so they are never versions or partners of any others.
    """
    days: dict[object, list[Source]] = {}
    for source, identity in sorted(files.items(), key=lambda file: file[0].path):
        related = identity.date and (identity.customer or identity.version)
        days.setdefault((identity.customer, identity.date, identity.subaccount) if related else source, []).append(
            source
        )
    public: dict[date, list[tuple[str, Source]]] = {}
    for source, identity in files.items():
        if identity.report and identity.date and not identity.customer:
            public.setdefault(identity.date, []).append((identity.report, source))
    repeated = repeated_for_customer(files)
    bundles = []
    for sources in days.values():
        identity = files[sources[0]]
        beside = public.get(identity.date, []) if identity.customer and identity.date else []
        held = frozenset(files[source].report or "" for source in sources if source in repeated)
        bundles.append(Bundle(tuple(sources), public=tuple(beside), held_by_customer=held))
    return bundles


def repeated_for_customer(files: dict[Source, Identity]) -> set[Source]:
    """The files for one subaccount whose report is given for the whole customer and day too."""
    whole = {(each.report, each.customer, each.date) for each in files.values() if not each.subaccount}
    return {
        source
        for source, part in files.items()
        if part.subaccount and (part.parent or part.report, part.customer, part.date) in whole
    }


InputPaths = Iterable[str | os.PathLike[str]]
