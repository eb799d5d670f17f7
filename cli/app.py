"""The command group, and how failures and text reach the terminal."""

from __future__ import annotations

import atexit
import gc
import os
import signal
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

import click

from .failures import explain_failure, tidy_termination
from .streams import guarded_streams
from .windows import windows_arguments

if TYPE_CHECKING:
    from ..templates.terminal import Line
    from ..workspace.settings import Progress

_COLOURS = {"bad": "red", "error": "red", "warn": "yellow", "warning": "yellow", "good": "green"}
# Marks a command that was started from a shell, and not called by another program.
_OWN_PROCESS = object()


def _note_debug(context: click.Context, _: click.Parameter, value: bool) -> None:
    context.meta["debug"] = context.meta.get("debug") or value


debug_option = click.option(
    "--debug", is_flag=True, expose_value=False, callback=_note_debug, help="Show a traceback on a failure."
)


def example(*commands: str) -> str:
    """The end of a help page. The mark keeps click from rewrapping it."""
    return "\b\nExample:\n" + "\n".join(f"  tieout {command}" for command in commands)


class _App(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def main(self, args: Sequence[str] | None = None, *others: Any, **settings: Any) -> Any:
        is_own_process = args is None
        if is_own_process:
            settings.setdefault("obj", _OWN_PROCESS)
            if sys.platform == "win32":
                # Left to itself, click would expand every wildcard, even one that is an option's value or was quoted.
                args = windows_arguments(sys.argv[1:])
        with tidy_termination() if is_own_process else nullcontext(), guarded_streams():
            return super().main(args, *others, **settings)

    def invoke(self, ctx: click.Context) -> Any:
        # NumPy's linear algebra is never used, and starting its threads takes time in every process.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Collecting garbage while the modules load, and again at exit, would add a fifth to a short command.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if isinstance(error, KeyboardInterrupt) and ctx.obj is _OWN_PROCESS:
                # A second Ctrl-C would reach click, whose exit code of 1 would say that errors were found.
                signal.signal(signal.SIGINT, signal.SIG_IGN)
            click.echo(f"tieout: {explain_failure(error)}", err=True)
            ctx.exit(2)


@click.group(
    cls=_App,
    epilog=example("demo", "check downloads --html report.html"),
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="tieout")
@debug_option
def main() -> None:
    """Check the settlement reports that an ISO bills from.

    Exit codes: 0 clean, 1 errors (for diff, changes), 2 something could not be checked.
    """


def say(lines: Iterable[Line | str], *, err: bool = False) -> None:
    from ..templates.text import visible

    colour = not os.environ.get("NO_COLOR")
    for line in lines:
        if isinstance(line, str):
            text = visible(line)
        elif colour and line.tone in _COLOURS:
            text = click.style(line.text, fg=_COLOURS[line.tone])
        else:
            text = line.text
        click.echo(text, err=err)


@contextmanager
def progress(doing: str = "Reading files") -> Iterator[Progress | None]:
    """A bar on a terminal, once a command proves to be long."""
    if not sys.stderr.isatty():
        yield None
        return
    bars: list[Any] = []

    def advance(done: int, total: int) -> None:
        if not bars and done < total:
            from rich.console import Console
            from rich.progress import Progress

            bars.append(Progress(console=Console(stderr=True), transient=True, redirect_stdout=False))
            bars[0].add_task(doing, total=total)
            bars[0].start()
        for bar in bars:
            bar.update(bar.task_ids[0], completed=done)

    try:
        yield advance
    finally:
        for bar in bars:
            bar.stop()
