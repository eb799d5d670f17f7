"""The commands of a workspace: init, run and review."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

import click

from .app import debug_option, example, progress, say
from .failures import debugging
from .options import DATE, CliOptions, jobs_option, together, write_output
from .repeats import CarefulCommand

if TYPE_CHECKING:
    from .._routine import Routine
    from ..workspace.settings import Settings

workspace_options = together(
    click.option("--workspace", metavar="FOLDER", help="The workspace, if you are not in it."),
    click.option("--as-of", type=DATE, metavar="DATE", help="Take this for today, and leave out what came later."),
)


@contextmanager
def routine_of(given: CliOptions, *, learning: bool = False) -> Iterator[Routine]:
    """The workspace as it stands. Write its outputs inside the block, where "today" is the day that was asked for."""
    from ..workspace.head_start import head_start
    from ..workspace.routine.folder import CACHE, find_folder

    folder = find_folder(given["workspace"])
    day = given["as_of"].date() if given["as_of"] else None

    jobs = given.get("jobs") or folder.stated.jobs
    # With a cache, there is seldom enough work for several processes.
    uncached = () if (folder.root / CACHE).exists() else folder.settings(day).paths
    with head_start(uncached, jobs), progress() as advance:
        from .._routine import Routine, on_day

        def settings() -> Settings:
            return replace(folder.settings(day), jobs=jobs, debug=debugging(), progress=advance)

        with on_day(day):
            routine = Routine.of(folder, settings, learning=learning)
    with on_day(routine.result.today):
        yield routine


def shown_path(path: os.PathLike[str]) -> str:
    """From the current folder, if it is in that."""
    return os.fspath(path).removeprefix(os.getcwd() + os.sep)  # noqa: PTH109


@click.command(epilog=example("init", "init settlements"))
@click.argument("folder", default=".")
@debug_option
def init(folder: str) -> None:
    """Start a workspace: a folder that holds your files and settings, and remembers.

    It writes tieout.toml and makes the folders. Nothing that is there already is changed.
    """
    from .._routine import start_workspace

    where = "This folder" if folder == "." else folder
    if not start_workspace(folder):
        say([f"{where} is a workspace already. Its tieout.toml was left as it is."])
        return
    say(
        [
            f"{where} is now a workspace. Its settings are in tieout.toml.",
            "Put the ISO's reports and invoices in downloads/, and any meter data in own/. Then, in it: tieout run",
        ]
    )


@click.command(cls=CarefulCommand, epilog=example("run", "run --as-of 2025-11-12 --json run.json"))
@workspace_options
@click.option("--json", "json_path", metavar="FILE", help="Also write everything as JSON; - for standard output.")
@click.option("--all", "everything", is_flag=True, help="Cut no list short.")
@jobs_option
@debug_option
def run(json_path: str | None, everything: bool, **given: Any) -> None:
    """Check everything in the workspace, and say what is new, what is due and what needs a decision.

    It writes the pages, the workbook and a summary to out/. It exits 1 while an error at or above the threshold is
    open, and otherwise 2 if one of the ISO's files is damaged or the run failed.
    """
    from ..templates.files import refuse_inputs
    from ..templates.run_text import run_summary

    with routine_of(given, learning=True) as routine:
        result, root, is_piped = routine.result, routine.folder.root, json_path == "-"
        if json_path is not None:
            inputs = [str(root / path) for path in (*result.digests, "review.csv")]
            refuse_inputs(
                [json_path], inputs, [str(root / stray.file) for stray in result.strays if stray.code == "skipped"]
            )
        failures = [f"tieout: {error}" for error in routine.publish()]
        if json_path is not None:
            failures += write_output(result, "json", json_path)
        say(run_summary(result, everything=everything), err=is_piped)
    if not failures:
        say([f"wrote {shown_path(root / 'out' / 'index.html')}, and the pages and workbook beside it"], err=is_piped)
    say(failures, err=True)
    sys.exit(result.exit_code() or (2 if failures else 0))


@click.command(
    cls=CarefulCommand,
    epilog=example(
        "review",
        'review t0123456789abcdef --status accepted --note "A misprint, too small to dispute"',
        'review requests/2025-11-12 --status disputed --note "Sent" --case 00123456 --filed 2025-11-14',
    ),
)
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option("--status", metavar="STATUS", help="open, accepted, watching, disputed or denied.")
@click.option("--note", metavar="TEXT", help="Why. Every decision needs one.")
@click.option("--like", is_flag=True, help="Decide on the findings that are listed with each ID too.")
@click.option("--by", metavar="NAME", help="Who decided. Default: your login name.")
@click.option("--case", default="", metavar="TEXT", help="The ISO's number for a dispute.")
@click.option("--filed", type=DATE, metavar="DATE", help="The day on which a dispute was filed.")
@click.option("--all", "everything", is_flag=True, help="List each finding by itself, decided or not.")
@workspace_options
@debug_option
def review(
    ids: tuple[str, ...], status: str | None, note: str | None, filed: datetime | None, everything: bool, **given: Any
) -> None:
    """List what is open in the workspace or, given IDs, record a decision on them in review.csv.

    A request's folder stands for the IDs of its errors. A decision holds until the finding's amount changes.
    It changes no amount in the books.
    """
    from ..templates.run_text import decided_text, open_list

    is_deciding = status or note or filed or given["like"] or given["case"] or given["by"]
    if is_deciding and not ids:
        raise click.UsageError("Give the ID of each finding to decide on. 'tieout review' lists them.")
    if ids and not (status and note):
        raise click.UsageError("A decision needs a --status, and a --note that says why.")
    with routine_of(given) as routine:
        if status is None or note is None:
            say(open_list(routine.result, everything=everything))
            return
        decisions, waiting = routine.decide(
            ids, status, note, by=given["by"], case=given["case"], filed=filed and filed.date(), like=given["like"]
        )
    say(decided_text(decisions, waiting))
