"""The routine in a workspace, for every door alike: start one, run it, decide on findings, and write requests.

The functions that take a `WorkspaceFolder` judge deadlines by `today()`, so call them inside `as_of`.
"""

import getpass
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import BinaryIO

from ._self_taught import taught
from .books.ledger.requests import read_requests
from .books.requests.command import DisputeOptions, make_dispute
from .books.requests.model import Contact, Dispute
from .books.review.decisions import DECIDED, Decided, Decision
from .books.review.model import Memory, Reviewed, Run, alike
from .specs import TieoutError
from .specs.errors import suggest
from .specs.today import as_of, today
from .templates.files import OutputError, clear_drafts, new_file
from .templates.views.review_words import about
from .validators.findings.result import Tally
from .workspace.questions.run import remembered, run
from .workspace.routine.folder import DOWNLOADS, LOG, OUT, OWN, REQUESTS, SPECS, WorkspaceFolder, find_folder
from .workspace.routine.memory import memory_path, memory_text
from .workspace.routine.review_file import record
from .workspace.routine.settings_file import FILE_NAME
from .workspace.settings import OnePath, Settings, read_day
from .workspace.workspace import Workspace


@contextmanager
def on_day(day: date | None) -> Iterator[None]:
    """One day for the whole of a command, even one that runs over midnight."""
    with as_of(day or today()):
        yield


_TABLES = f"{OUT}/tables"
_Writers = Mapping[str, Callable[[BinaryIO], object] | None]


def start_workspace(folder: OnePath) -> bool:
    """Make whatever a workspace lacks. Returns whether it is new: a tieout.toml that is there is never touched."""
    from importlib.resources import files

    root = Path(folder)
    is_new = not (root / FILE_NAME).exists()
    try:
        for name in (DOWNLOADS, OWN, SPECS, REQUESTS, OUT):
            (root / name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"{error.filename}: the folder cannot be made: {error.strerror}.") from None
    if is_new:
        with new_file(root / FILE_NAME, replace=False) as stream:
            stream.write(files(f"{__package__}.workspace.routine").joinpath("template.toml").read_bytes())
    return is_new


@dataclass(frozen=True)
class Routine:
    """A workspace as it stands: its `result`, and the `workspace` that further questions can be put to."""

    folder: WorkspaceFolder
    workspace: Workspace
    result: Run
    failures: Sequence[TieoutError] = ()

    @classmethod
    def of(cls, folder: WorkspaceFolder, settings: Callable[[], Settings], *, learning: bool = False) -> "Routine":
        """With `learning`, what the files can teach is first kept in specs/. `failures` are those to do so."""
        workspace, failures = taught(folder, settings) if learning else (Workspace(settings()), [])
        return cls(folder, workspace, run(workspace, folder), failures)

    def publish(self) -> list[TieoutError]:
        """Write out/, and remember this run. Returns the files' failures: one that Excel has open stops no other."""
        from concurrent.futures import ThreadPoolExecutor

        self._clear_drafts()
        pages, tables = self._outputs()
        # Arrow writes without Python's lock, so the tables cost little time beside the pages.
        with ThreadPoolExecutor(1) as beside:
            of_tables = beside.submit(_write_all, self.folder.root / _TABLES, tables)
            failures = [*self.failures, *_write_all(self.folder.root / OUT, pages), *of_tables.result()]
        try:
            record(self.folder.root, list(self._adopted()))
            # Last, so that what is new stays new if the run is cut short.
            _write_or_remove(memory_path(self.folder.root), lambda stream: stream.write(memory_text(self._memory())))
        except TieoutError as error:
            failures.append(error)
        return failures

    def _clear_drafts(self) -> None:
        for name in (OUT, _TABLES, REQUESTS, LOG):
            clear_drafts(self.folder.root / name)

    def _outputs(self) -> tuple[_Writers, _Writers]:
        from .templates.out_folder import outputs_of
        from .templates.tidy_tables import table_files
        from .workspace.questions.costs import every_amount
        from .workspace.questions.shadow import shadow

        has_meters = self.workspace.days.on_own_data is not None
        on_meters = shadow(self.workspace) if has_meters else None
        return outputs_of(self.result, on_meters), table_files(self.result, every_amount(self.workspace, self.result))

    def _memory(self) -> Memory:
        return remembered(self.result, about)

    def _adopted(self) -> Iterator[Decision]:
        """A row that was typed into review.csv, and a request that nobody marked, get the amount that they are for."""
        for member in self.result.reviewed:
            if member.decision is not None and member.decision.is_typed:
                yield replace(member.decision, amount=member.finding.impact, about=about(member.finding))
            elif member.decision is None and member.status == "disputed":
                file = next(file for file, ids in self.result.requested.items() if member.id in ids)
                yield _marked(member, Path(file).parts[1], login_name())

    def decide(
        self,
        ids: Sequence[str],
        status: str,
        note: str,
        *,
        by: str | None = None,
        case: str = "",
        filed: date | None = None,
        like: bool = False,
    ) -> tuple[list[Decision], int]:
        """Record one decision on each finding, and with `like` on those that are listed with it: all, or none.

        A request's folder stands for the ids of its errors. Returns the decisions, and how many are waiting for
        review.csv to be closed. Raises TieoutError for an unknown id.
        """
        decided = _checked(status, note, case, filed)
        members = {member.id: member for member in self.result.reviewed}
        departed = {gone.error.id: gone.error for gone in self.result.departed}
        known, chosen = {*members, *departed}, []
        for name in ids:
            chosen += self._in_requests(name, known) or [self._meant(name.strip().lower(), known)]
        if like:
            groups = [[member.id for member in group.members] for group in alike(self.result.reviewed)]
            chosen += [name for group in groups if not set(group).isdisjoint(chosen) for name in group]
        author, decisions = by or login_name(), []
        for name in dict.fromkeys(chosen):
            if name in members:
                decisions.append(_decision(members[name], decided, note, author, case, filed))
            else:
                error = departed[name]
                decisions.append(Decision(name, decided, note, author, _now(), error.amount, case, filed, error.about))
        return decisions, record(self.folder.root, decisions)

    def _in_requests(self, path: str, known: set[str]) -> list[str]:
        """The errors of the requests at a path, which is from the workspace's folder or from the current one."""
        root, places = self.folder.root, (self.folder.root / path, Path(path).absolute())
        if not any(place.parent.is_relative_to(root / REQUESTS) for place in places):
            return []
        requests = self.result.requested.items()
        meant = (ids for file, ids in requests if any((root / file).is_relative_to(place) for place in places))
        return [name for ids in meant for name in ids if name in known]

    def _meant(self, name: str, known: set[str]) -> str:
        """The id to decide on. That of a knock-on or a repeat stands for its cause's."""
        if name in known:
            return name
        if self.result.causes.get(name) in known:
            return self.result.causes[name]
        if name in self.result.ids:
            raise TieoutError(f"{name} is only a note, and needs no decision.")
        hint = suggest(name, known) if len(name) > 8 else ""
        hint = hint if hint.startswith("; did") else ". 'tieout review' lists those that are open."
        raise TieoutError(f"no finding has the id '{name}'{hint}")

    def request(self, contact: Contact, by: str | None = None) -> tuple[Dispute, Path]:
        """Write the requests for the open errors that reach the threshold to a new packet, and mark those errors.

        With no claim, nothing is written. What an earlier request in the workspace asks for is not asked for again.
        """
        from .templates.packet import write_packet

        settings, result = self.workspace.settings, self.result
        held_back = {member.id: why for member in result.reviewed if (why := _why_held_back(member))}
        earlier = read_requests(replace(settings, as_of=None), Tally())
        made = make_dispute(result.grounds, DisputeOptions(held_back=held_back), settings, earlier)
        packet = self.folder.new_packet(result.today)
        self._clear_drafts()
        marks = list(self._adopted())
        if made.claims:
            write_packet(made.claims, contact, packet)
            claimed = {error.id for claim in made.claims for error in claim.errors}
            marks += [
                _marked(member, packet.name, by or login_name()) for member in result.reviewed if member.id in claimed
            ]
        record(self.folder.root, marks)
        # What the user has decided on is no news to them.
        left_out = [omission for omission in made.left_out if omission.reason not in held_back.values()]
        return replace(made, left_out=left_out), packet


@contextmanager
def routine_of(workspace: OnePath | None, day: date | str | None, *, learning: bool = False) -> Iterator[Routine]:
    """For the API: in one process unless tieout.toml says otherwise, since workers import the caller's script again."""
    folder, as_of_day = find_folder(workspace), read_day(day, "as_of")
    with on_day(as_of_day):
        yield Routine.of(
            folder, lambda: replace(folder.settings(as_of_day), jobs=folder.stated.jobs or 1), learning=learning
        )


def _why_held_back(member: Reviewed) -> str | None:
    if member.status != "open":
        return f"it is {member.status}"
    return "it is under the threshold" if member.is_small else None


def _write_all(folder: Path, writers: _Writers) -> list[OutputError]:
    failures = []
    for name, write in writers.items():
        try:
            _write_or_remove(folder / name, write)
        except OutputError as error:
            failures.append(error)
    return failures


def _write_or_remove(path: Path, write: Callable[[BinaryIO], object] | None) -> None:
    """A page of an earlier run must not pass for this one's."""
    if write is None:
        with suppress(OSError):
            path.unlink()
        return
    with new_file(path) as stream:
        write(stream)


def _checked(status: str, note: str, case: str, filed: date | None) -> Decided:
    decided = next((known for known in DECIDED if known == status.strip().lower()), None)
    if decided is None:
        raise TieoutError(f"'{status}' is no status that you can give{suggest(status, DECIDED)}")
    if not note.strip():
        raise TieoutError("a decision needs a note that says why.")
    if (case or filed) and decided not in ("disputed", "denied"):
        raise TieoutError("a case number and a date filed are for a finding that is disputed or denied.")
    return decided


def _decision(
    member: Reviewed, status: Decided, note: str, by: str, case: str = "", filed: date | None = None
) -> Decision:
    """A dispute keeps its case number and date, and a finding that has lost its figure keeps its last amount."""
    earlier, amount = member.decision, member.finding.impact
    if earlier is not None and status in ("disputed", "denied") and not member.is_reopened:
        case, filed = case or earlier.case, filed or earlier.filed
    if earlier is not None and amount is None:
        amount = earlier.amount
    return Decision(member.id, status, note, by, _now(), amount, case, filed, about(member.finding))


def _marked(member: Reviewed, packet: str, by: str) -> Decision:
    return _decision(member, "disputed", f"Request written to {REQUESTS}/{packet}.", by)


def _now() -> datetime:
    return datetime.now(UTC)


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"
