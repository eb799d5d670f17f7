"""Finding the files behind the user's paths, and giving each one role without reading it through."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Literal

from ..parsers.containers.disk import RealPaths
from ..parsers.containers.sources import FileAnswers, Opener, Source, afresh, find_sources
from ..parsers.problems import InputError
from ..parsers.reader import identify
from ..parsers.report import Files, Identity
from ..specs import Library, TieoutError
from ..specs.headers import id_key
from ..validators.findings.finding import Finding
from ..validators.findings.result import Tally
from ..validators.runs.day import refuse
from .settings import Settings

# Which of the settings' inputs a file was found behind.
Given = Literal["invoices", "own", "paths"]


@dataclass
class Survey:
    """Each file under its one role. `tally` has the paths that gave no file, and the files that have no role.

    `reports` include the public price files. `invoices` are those that the user gave as such, and `other_invoices`
    lay elsewhere. `companions` repeat an invoice in another form. `own_absent` are own paths that gave no file.
    `other_customers` has the reports that choosing one customer left out.
    """

    reports: Files = field(default_factory=dict)
    invoices: Files = field(default_factory=dict)
    other_invoices: Files = field(default_factory=dict)
    companions: Files = field(default_factory=dict)
    own: Files = field(default_factory=dict)
    other_customers: Files = field(default_factory=dict)
    own_absent: list[str] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)


@dataclass
class _File:
    """A file as it was first found, and whether the user named it behind each of the inputs that lead to it."""

    source: Source
    named: dict[Given, bool]

    def is_given_as(self, role: Given, *, says_otherwise: bool) -> bool:
        """A folder of invoices or own data may hold the reports too, so only a named file overrules its content."""
        return role in self.named and (self.named[role] or not says_otherwise)


def survey(settings: Settings, library: Library, answers: FileAnswers = afresh) -> Survey:
    """Raises TieoutError if one customer was chosen and no report is theirs."""
    roles = Survey()
    with Opener() as opener:
        for file in _files(settings, opener, answers, roles):
            parts = answers(file.source, "identity", partial(_identified, file.source, opener, library))
            _give_role(file, {part or file.source: identity for part, identity in parts}, library, roles)
    may_be_only_prices = settings.own_kind == "positions"
    if not may_be_only_prices or any(identity.customer for identity in roles.reports.values()):
        chosen = _of_customer(roles.reports, settings.customer)
        roles.other_customers = {source: file for source, file in roles.reports.items() if source not in chosen}
        roles.reports = chosen
    return roles


def _identified(source: Source, opener: Opener, library: Library) -> list[tuple[Source | None, Identity]]:
    """None stands for the whole file, which is quicker to keep."""
    return [(None if part == source else part, identity) for part, identity in identify(source, opener, library)]


def _files(settings: Settings, opener: Opener, answers: FileAnswers, roles: Survey) -> Iterator[_File]:
    """Each once, however many of the inputs lead to it."""
    files: dict[tuple[object, ...], _File] = {}
    real_path_of = RealPaths()
    inputs: dict[Given, tuple[str, ...]] = {"invoices": settings.invoices, "own": settings.own, "paths": settings.paths}
    for given, paths in inputs.items():
        for source in find_sources(paths, opener, settings.root, answers):
            if isinstance(source, InputError):
                refuse(roles.tally, source)
                if given == "own":
                    roles.own_absent.append(source.path)
            elif _is_in_packet(source, paths):
                _skip(source, "it is a request's copy of one of its sources.", roles)
            else:
                place = (real_path_of(source.file), source.members, source.sheet)
                files.setdefault(place, _File(source, {})).named[given] = source.named
    yield from files.values()


def _is_in_packet(source: Source, paths: tuple[str, ...]) -> bool:
    """Whether a file is a copy in a request's packet, unless the packet itself is one of the `paths`."""
    if source.named or "sources" not in source.file:
        return False
    folder = Path(source.file).parent
    if folder.name != "sources" or not (folder.parent / "SHA256SUMS").is_file():
        return False
    return not any(Path(path).resolve().is_relative_to(folder.parent.resolve()) for path in paths)


def _give_role(file: _File, parts: Files, library: Library, roles: Survey) -> None:
    """`parts` are the file, or its sheets, or the reports of a table that holds several."""
    source = file.source
    if _is_left_out_as_output(source, parts, roles):
        return
    invoices = roles.invoices if "invoices" in file.named else roles.other_invoices
    reports = [identity.report for identity in parts.values() if identity.report]
    repeated = library.invoice_repeated_by(next(iter(reports), source.name))
    issued = {part: identity for part, identity in parts.items() if library.is_invoice(identity.report)}
    if repeated and not any(report in library for report in reports):
        roles.companions |= parts
        _skip(source, f"it repeats {repeated}, and is no second bill.", roles)
    elif issued:
        invoices |= issued
    elif file.is_given_as("invoices", says_otherwise=bool(reports)) or _is_typed_invoice(parts):
        # An invoice may run over several sheets, so its file is read whole.
        invoices[source] = Identity()
    else:
        for part, identity in parts.items():
            is_report = "paths" in file.named and bool(identity.customer)
            if file.is_given_as("own", says_otherwise=is_report):
                roles.own[part] = identity
            elif "paths" in file.named:
                roles.reports[part] = identity


def _is_left_out_as_output(source: Source, parts: Files, roles: Survey) -> bool:
    """An exported table holds the ISO's figures, so one that the user names is read like any other."""
    contents = {identity.content for identity in parts.values()}
    if "output" not in contents and ("export" not in contents or source.named):
        return False
    refuse(roles.tally, InputError(source.path, "it is one of Tieout's own outputs.", code="skipped"), source)
    return True


def _is_typed_invoice(parts: Files) -> bool:
    identities = parts.values()
    return any(part.content == "invoice" for part in identities) and not any(part.report for part in identities)


def _skip(source: Source, why: str, roles: Survey) -> None:
    roles.tally.findings.append(Finding("skipped", "note", source.path, f"Skipped: {why}"))


def _of_customer(files: Files, customer: str | None) -> Files:
    if customer is None:
        return files
    known = sorted({identity.customer for identity in files.values() if identity.customer})
    chosen = [name for name in known if id_key(name) == id_key(customer)]
    if not chosen:
        raise TieoutError(f"no report is for customer {customer}; they are for {', '.join(known) or 'none'}.")
    return {source: identity for source, identity in files.items() if identity.customer in (None, *chosen)}


def without(files: Files, source: Source) -> Files:
    """`files` less one, by whatever path it was found."""
    return {other: identity for other, identity in files.items() if _place(other) != _place(source)}


def _place(source: Source) -> tuple[object, ...]:
    return os.path.realpath(source.file), source.members, source.sheet
