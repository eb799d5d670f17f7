"""The dispute packet: a request, a workbook of evidence, and the source files with their SHA-256 sums."""

import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from ..parsers.containers.sources import Opener
from ..parsers.problems import counted
from ..validators.dispute.claim import Claim
from ..validators.dispute.contact import Details
from ..validators.results.finding import Finding, Location, evidence_of
from ..validators.results.result import source_of
from ..validators.runs.dates import name_days
from .evidence_book import write_evidence
from .files import new_folder
from .page import environment
from .terminal import Line, finding_line
from .text import favour, money, visible

_MOST_ERRORS = 200
_MOST_CAUTIONS = 7
_RESERVED = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)", re.IGNORECASE)


def write_packet(claim: Claim, details: Details, cautions: Sequence[Finding], out: str | os.PathLike[str]) -> None:
    with new_folder(out) as folder:
        names, sums = _copy_sources(claim, folder)
        with (folder / "evidence.xlsx").open("wb") as stream:
            write_evidence(claim, names, stream)
        (folder / "request.html").write_bytes(_request(claim, details, cautions, names, sums).encode())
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
            data = opener.stored(source)
            digest = hashlib.sha256(data).hexdigest()
            # A name from inside an archive is only a label: it never says where anything goes.
            label = re.sub(r"[^\w.() -]", "_", source.name)[-120:].strip(". ") or "file"
            name = f"sources/{'_' * bool(_RESERVED.match(label))}{label}"
            if any(
                other.casefold() == name.casefold() and (other, known) != (name, digest)
                for other, known in sums.items()
            ):
                name = f"sources/{digest[:8]}-{label}"
            (folder / name).write_bytes(data)
            names[file.path], sums[name] = name.removeprefix("sources/"), digest
    return names, sums


def _request(
    claim: Claim, details: Details, cautions: Sequence[Finding], names: dict[str, str], sums: dict[str, str]
) -> str:
    entries: dict[Location | None, list[Finding]] = {}
    for entry in claim.entries:
        entries.setdefault(entry.cell.cause, []).append(entry.cell)
    return (
        environment()
        .get_template("request.html")
        .render(
            claim=claim,
            details=details,
            procedure=claim.market.dispute,
            deadline=claim.deadline(details.invoice_date),
            days=name_days(claim.days),
            errors=[(error, evidence_of(error)) for error in claim.errors[:_MOST_ERRORS]],
            entries=entries,
            evidence_of=evidence_of,
            cautions=cautions,
            names=names,
            sums=sums,
        )
    )


def dispute_summary(
    claim: Claim, others: Sequence[Finding], out: str, deadline: date | None, *, incomplete: bool
) -> Iterator[Line]:
    lines = [
        Line("There is nothing to dispute" + " in what could be checked" * incomplete + ", so nothing was written.")
    ]
    if claim.errors:
        amount = f"{money(abs(claim.amount))} {favour(claim.amount)}"
        lines = [Line(f"Request: {counted(len(claim.errors), 'error')}, {amount}.")]
        if deadline and claim.market.dispute and claim.market.dispute.deadline:
            lines.append(
                Line(f"Deadline: {deadline}. Confirm it: it rests on {claim.market.dispute.deadline.source}.", "warn")
            )
        lines.append(
            Line(f"wrote {Path(out, 'request.html')}, evidence.xlsx, SHA256SUMS and the sources. Nothing was sent.")
        )
    if others:
        lines += [
            Line(""),
            Line(f"To look into, and not claimed ({len(others):,}):"),
            *map(finding_line, others[:_MOST_CAUTIONS]),
        ]
    if any(each.code == "mismatch" and each.basis == "inferred" for each in others):
        lines.append(Line("To claim what rests on an inferred rule, pass --include-inferred."))
    return (Line(visible(line.text), line.tone) for line in lines)
