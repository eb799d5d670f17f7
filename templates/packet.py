"""The dispute packet: for each request a letter, its claim.json, a workbook of evidence and its sources."""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path, PurePath

import msgspec

from ..books.requests.claim_file import FILE_NAME, claim_file
from ..books.requests.model import Claim, Contact, authority, claimed, set_against, settling_lines
from ..books.requests.requirements import missing_fields, missing_in_words
from ..parsers.containers.sources import Opener
from ..specs import Rule
from ..validators.findings.finding import Finding, Location, evidence_of
from ..validators.findings.result import source_of
from ..validators.runs.dates import name_days
from .evidence_book import write_evidence
from .files import new_folder, safe_name
from .page import environment

_MOST_ERRORS = 200


def write_packet(claims: Sequence[Claim], contact: Contact, out: str | os.PathLike[str]) -> None:
    """Write the requests to a new folder, whole or not at all. Where there are several, each has a folder in it."""
    with new_folder(out) as packet:
        for claim, name in zip(claims, request_folders(claims), strict=True):
            (packet / name).mkdir(exist_ok=True)
            _write_request(claim, contact, packet / name)


def request_folders(claims: Sequence[Claim]) -> list[str]:
    """Each request's folder within the packet, named after its customer and subject. A single one is at the top."""
    if len(claims) == 1:
        return [""]
    names: list[str] = []
    for claim in claims:
        invoice = claim.invoice_number or (PurePath(claim.invoice_file).stem if claim.invoice_file else "")
        stem = safe_name("-".join(filter(None, (claim.customer, invoice, *claim.subject))) or "request")
        if claim.is_meter_data:
            stem += "-meter-data"
        numbered = (stem if count == 1 else f"{stem}-{count}" for count in range(1, len(claims) + 1))
        names.append(next(name for name in numbered if name.casefold() not in map(str.casefold, names)))
    return names


def _write_request(claim: Claim, contact: Contact, folder: Path) -> None:
    names, sums = _copy_sources(claim, folder)
    with (folder / "evidence.xlsx").open("wb") as stream:
        write_evidence(claim, names, stream)
    (folder / "request.html").write_bytes(_letter(claim, contact, names, sums).encode())
    stated = claim_file(claim, names, missing_fields(claim, contact))
    (folder / FILE_NAME).write_bytes(msgspec.json.format(msgspec.json.encode(stated)) + b"\n")
    (folder / "SHA256SUMS").write_bytes("".join(f"{digest}  {name}\n" for name, digest in sums.items()).encode())


def _copy_sources(claim: Claim, folder: Path) -> tuple[dict[str, str], dict[str, str]]:
    """Each file's name in the packet, by its path in the findings, and each name's sum."""
    names: dict[str, str] = {}
    sums: dict[str, str] = {}
    (folder / "sources").mkdir()
    with Opener() as opener:
        for file in claim.files:
            source = source_of(file)
            assert source is not None
            data = opener.stored_as_found(source)
            digest = hashlib.sha256(data).hexdigest()
            name = f"sources/{safe_name(source.name)}"
            alike = {other: known for other, known in sums.items() if other.casefold() == name.casefold()}
            if alike and alike != {name: digest}:
                name = f"sources/{digest[:8]}-{safe_name(source.name)}"
            (folder / name).write_bytes(data)
            names[file.path], sums[name] = name.removeprefix("sources/"), digest
    return names, sums


def _rules_of(cells: Sequence[Finding]) -> list[tuple[Rule, list[str]]]:
    """A rule for each source that the cells' rules cite, with the columns that rest on it."""
    by_source: dict[tuple[str, str], tuple[Rule, list[str]]] = {}
    for cell in cells:
        evidence = evidence_of(cell)
        if evidence is None or evidence.working is None or cell.column is None:
            continue
        rule = evidence.working.rule
        _, columns = by_source.setdefault((rule.basis, rule.source), (rule, []))
        if cell.column not in columns:
            columns.append(cell.column)
    return list(by_source.values())


def _letter(claim: Claim, contact: Contact, names: dict[str, str], sums: dict[str, str]) -> str:
    moved: dict[Location | None, list[Finding]] = {}
    for moved_cell in claim.moved_cells:
        moved.setdefault(moved_cell.cell.cause, []).append(moved_cell.cell)
    template = environment().get_template("request.html")
    return template.render(
        claim=claim,
        contact=contact,
        procedure=claim.procedure,
        days=name_days(list(claim.days)),
        errors=[(error, evidence_of(error), claimed(error)) for error in claim.errors[:_MOST_ERRORS]],
        moved_by=moved,
        evidence_of=evidence_of,
        authority=authority,
        set_against=set_against,
        settling_lines=settling_lines,
        rules_of=_rules_of,
        names=names,
        sheets={file.path: source.sheet for file in claim.files if (source := source_of(file))},
        missing=missing_in_words(claim, contact),
        sums=sums,
    )
