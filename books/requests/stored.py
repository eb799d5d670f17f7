"""Requests that were written earlier: reading them back, and telling which error each entry means."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from pathlib import Path

import msgspec

from ...parsers.containers.sources import Opener, Source, find_sources
from ...parsers.problems import InputError
from ...specs.headers import header_key, id_key
from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Finding, evidence_of
from .claim_file import FILE_NAME, FORMAT, ClaimedError, ClaimFile
from .model import claimed_by_line_item, part_in, towards

PrintedPlace = tuple[object, ...]


def stored_requests(path: str, root: str = "") -> Iterator[tuple[str, ClaimFile] | InputError]:
    """Each request in a file, folder or archive, under whatever name it was saved. A fault is yielded, not raised."""
    is_empty = True
    with Opener() as opener:
        for source in find_sources([path], opener, root):
            outcome = source if isinstance(source, InputError) else _request_in(source, opener)
            if outcome is not None:
                is_empty = False
                yield outcome
    if is_empty:
        yield InputError(path, f"there is no {FILE_NAME} in the folder. 'tieout dispute' writes one.")


def _request_in(source: Source, opener: Opener) -> tuple[str, ClaimFile] | InputError | None:
    """None for a file that is no request, and whose name does not say that it is."""
    name = source.unpacked_name.casefold()
    folders = [folder for _, member in source.members for folder in member.replace("\\", "/").split("/")[:-1]]
    is_hidden = any(folder.startswith((".", "~$")) and folder not in (".", "..") for folder in folders)
    if not source.named and (is_hidden or not name.endswith(".json")):
        return None
    try:
        return source.path, _decoded(opener.read(source), source.path)
    except InputError as error:
        return error if source.named or "claim" in name else None


def _decoded(data: bytes, path: str) -> ClaimFile:
    try:
        claim = msgspec.json.decode(data.removeprefix(b"\xef\xbb\xbf"), type=ClaimFile)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(path, f"it is not a request's {FILE_NAME}: {error}.") from None
    if claim.format != FORMAT:
        raise InputError(path, f"format {claim.format} is not known; this release reads format {FORMAT}.")
    return claim


def requests_beside(out: Path) -> dict[str, ClaimFile]:
    """Those in the packets that lie in the same folder as `out`. What cannot be read is passed over."""
    requests: dict[str, ClaimFile] = {}
    for pattern in (f"*/{FILE_NAME}", f"*/*/{FILE_NAME}"):
        for file in sorted(out.parent.glob(pattern)):
            if not any(folder.startswith((".", "~$")) for folder in file.relative_to(out.parent).parts):
                requests.update(entry for entry in stored_requests(str(file)) if not isinstance(entry, InputError))
    return requests


def printed_place(customer: str | None, error: Finding | ClaimedError) -> PrintedPlace:
    """All that a claim.json with no ids says of which error it means."""
    key = map(id_key, error.key.values())
    return customer, error.date, error.code, error.report, error.section, *key, header_key(error.column or "")


def error_names(claims: Iterable[ClaimFile]) -> list[list[object]]:
    """For each request, a name for each of its errors, which is the same in every request that holds that error."""
    claims = list(claims)
    ids_at: dict[PrintedPlace, list[str]] = {}
    for claim in claims:
        for error in claim.errors:
            ids = ids_at.setdefault(printed_place(claim.customer, error), [])
            if error.id is not None and error.id not in ids:
                ids.append(error.id)
    return [list(_names_in(claim, ids_at)) for claim in claims]


def _names_in(claim: ClaimFile, ids_at: Mapping[PrintedPlace, list[str]]) -> Iterator[object]:
    # Files for single subaccounts have errors that only their ids tell apart.
    met: Counter[PrintedPlace] = Counter()
    for error in claim.errors:
        place = printed_place(claim.customer, error)
        ids, nth = ids_at[place], met[place]
        met[place] += 1
        if error.report is None:
            yield place, id_key(claim.invoice or str(claim.invoice_date)), nth
        else:
            name = error.id or (ids[nth] if nth < len(ids) else (place, nth))
            yield name, error.version if error.of_run else None


class AlreadyAsked:
    """What some earlier requests, by their paths, ask for each error in a report."""

    def __init__(self, requests: Mapping[str, ClaimFile]) -> None:
        self._entries: dict[object, tuple[str, dict[str, Decimal]]] = {}
        for path, claim in requests.items():
            for error in claim.errors:
                name = error.id or printed_place(claim.customer, error)
                _, amounts = self._entries.setdefault(name, (path, {}))
                for item, amount in error.by_line_item.items():
                    up_to_it = amount + error.billed_before.get(item, 0)
                    amounts[item] = max(amounts.get(item, up_to_it), up_to_it, key=abs)

    def rest_of(self, error: Finding) -> tuple[Finding, str | None]:
        """What is still to be asked for of an error, or the error and why there is nothing."""
        entry = self._entries and (
            self._entries.get(error.id) or self._entries.get(printed_place(error.customer, error))
        )
        if not entry:
            return error, None
        path, asked = entry
        evidence = evidence_of(error)
        before = dict(evidence.billed_before) if evidence else {}
        rest = {}
        for item, amount in claimed_by_line_item(error).items():
            in_both = towards(amount, asked.get(item, ZERO) - before.get(item, ZERO))
            before[item] = before.get(item, ZERO) + in_both
            if amount != in_both:
                rest[item] = amount - in_both
        if not rest:
            return error, f"it is in {path}, an earlier request; if you did not file that, move it away"
        return part_in(error, rest, billed_before=before), None
