"""`run`: the ledger of a workspace, with its resettlements explained and each finding's place in the routine."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path

from ...books.ledger.model import Ledger
from ...books.ledger.requests import read_requests
from ...books.review.concerns import Concerns
from ...books.review.corrections import Corrections
from ...books.review.deadlines import Deadlines, expiring
from ...books.review.model import LinkInUse, Memory, Run
from ...books.review.standing import Reviewer, causes_of
from ...parsers.containers.disk import files_under
from ...parsers.containers.sources import Source
from ...specs.headers import header_key
from ...specs.today import today
from ...validators.diff.model import Comparison
from ...validators.findings.finding import Finding
from ...validators.findings.result import Tally
from ..fetch.log import last_whole_fetch
from ..routine.folder import WorkspaceFolder
from ..routine.memory import checksum_of, read_memory
from ..routine.review_file import read_decisions
from ..routine.settings_file import FILE_NAME
from ..workspace import Workspace
from .ledger import ledger as ledger_of


def run(workspace: Workspace, folder: WorkspaceFolder) -> Run:
    """Everything that the folder's files allow. It writes nothing but the cache, so ask it as often as need be."""
    ledger, before, decisions = ledger_of(workspace), read_memory(folder.root), read_decisions(folder.root)
    files, digests = {file.path: file for file in ledger.files}, _every_digest(workspace, folder, ledger)
    requests = read_requests(workspace.settings, Tally())
    requested = {path: tuple(error.id for error in claim.errors if error.id) for path, claim in requests.items()}
    reviewer = Reviewer(
        files=files,
        concerns=_concerns(workspace, ledger),
        corrections=Corrections(ledger, files, digests),
        deadlines=Deadlines(ledger, workspace.every_invoice, files, workspace.library),
        decisions=decisions,
        requested={name for names in requested.values() for name in names},
        before=before,
        threshold=folder.stated.threshold,
    )
    findings = list(ledger.findings)
    ids = [finding.id for finding in findings]
    reviewed = reviewer.reviewed(findings, ids)
    causes = causes_of(findings, ids)
    departed = tuple(reviewer.departed(set(ids)))
    corrected = {member.id for member in reviewed if member.status == "corrected"}
    corrected |= {gone.error.id for gone in departed if gone.fate == "corrected"}
    skipped = [finding for finding in findings if _is_passed_over(finding, workspace)]
    last_fetch = last_whole_fetch(folder.root, workspace.settings.as_of)
    of_ledger = {field.name: getattr(ledger, field.name) for field in fields(ledger)}
    of_ledger["command"] = "run"
    return Run(
        **of_ledger,
        today=today(),
        threshold=folder.stated.threshold,
        reviewed=tuple(reviewed),
        statuses=reviewer.statuses(reviewed, ids, causes),
        causes=causes,
        ids=tuple(ids),
        before=before,
        departed=departed,
        corrected_now=frozenset(name for name in corrected if _was_uncorrected(name, before)),
        requested=requested,
        decisions=decisions,
        links=tuple(_links_in_use(ledger, workspace)),
        self_taught=tuple(workspace.library.self_taught),
        strays=(*(member.finding for member in reviewed if member.concern == "stray"), *skipped),
        expiring=tuple(expiring(ledger, last_fetch, has_server=bool(folder.stated.servers))),
        versions=_versions(workspace),
        digests=digests,
        checksum=checksum_of(digests),
    )


def remembered(result: Run, about: Callable[[Finding], str]) -> Memory:
    """What the next run is to know of this one. `about` puts a finding in words."""
    corrections = Corrections(result, {file.path: file for file in result.files}, result.digests)
    fates = {gone.error.id: gone.fate for gone in result.departed}
    errors = {
        name: replace(error, status="corrected") if fates.get(name) == "corrected" else error
        for name, error in result.before.errors.items()
        if fates.get(name) != "not_found"
    }
    for member in result.reviewed:
        if member.status == "corrected" and member.id in errors:
            # It keeps what it was worth before.
            errors[member.id] = replace(errors[member.id], status="corrected")
        elif member.concern == "decision" and member.is_error and member.finding.customer:
            errors[member.id] = corrections.remembered(member.finding, member.id, member.status, about(member.finding))
    return Memory(frozenset(result.ids), result.digests, errors)


def _links_in_use(ledger: Ledger, workspace: Workspace) -> Iterator[LinkInUse]:
    links = workspace.library.links
    outcomes = Counter((header_key(tie.line.item), tie.outcome) for tie in (ledger.ties if links else ()))
    reports = {file.report for file in ledger.files}
    for link in links:
        name = header_key(link.line)
        yield LinkInUse(link, outcomes[name, "tied"], outcomes[name, "differs"], link.report in reports)


def _was_uncorrected(finding_id: str, before: Memory) -> bool:
    return finding_id in before.errors and before.errors[finding_id].status != "corrected"


def _is_passed_over(finding: Finding, workspace: Workspace) -> bool:
    """An invoice's other forms come with every bill, and are no strays."""
    return finding.code == "skipped" and all(source.path != finding.file for source in workspace.survey.companions)


def _concerns(workspace: Workspace, ledger: Ledger) -> Concerns:
    survey, settings = workspace.survey, workspace.settings
    named = (Source(path, root=settings.root).path for path in (*settings.paths, *settings.invoices, *settings.own))
    return Concerns(
        {file.path: file for file in ledger.files},
        workspace.library,
        named=list(named),
        own=[source.path for source, identity in survey.own.items() if not identity.report],
        invoices=[source.path for source in (*survey.invoices, *survey.other_invoices)],
    )


def _every_digest(workspace: Workspace, folder: WorkspaceFolder, ledger: Ledger) -> dict[str, str]:
    """The settings and the user's specs are inputs too. The decisions and requests change no amount."""
    digests = dict(workspace.digests)
    if workspace.settings.as_of:
        # What was issued later is no input, and is to be new on its day.
        seen = {*(file.path for file in ledger.files), *(item.file for item in ledger.findings.items)}
        seen |= {path[:at] for path in seen if "!" in path for at, sign in enumerate(path) if sign == "!"}
        digests = {path: digest for path, digest in digests.items() if path in seen}
    specs = (file for path in workspace.settings.specs for file in files_under(path)[0] if file.endswith(".toml"))
    for file in (str(folder.root / FILE_NAME), *specs):
        with suppress(OSError):
            digests[Source(file, root=str(folder.root)).path] = hashlib.sha256(Path(file).read_bytes()).hexdigest()
    return digests


def _versions(workspace: Workspace) -> Comparison | None:
    """Only the days on which some report has several versions are read for it."""
    reports = {source: file for source, file in workspace.survey.reports.items() if file.customer and file.version}
    versions = Counter((file.customer, file.date, file.subaccount, file.report) for file in set(reports.values()))
    days = {(customer, day) for (customer, day, _, _), count in versions.items() if count > 1}
    if not days:
        return None
    from ...validators.diff.command import DayHistory, conclude_history

    tally = Tally()
    resettled = {source: file for source, file in reports.items() if (file.customer, file.date) in days}
    steps = workspace.each_day(DayHistory(()), resettled, tally)
    return conclude_history(tally, [step for of_day in steps for step in of_day])
