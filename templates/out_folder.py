"""The files that each run writes to out/."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import BinaryIO

from ..books.review.model import Run
from ..validators.findings.result import CommandResult
from .headline import headline
from .page import MOST_ROWS, environment, render
from .views.run import RunView
from .workbook import write_xlsx

Writer = Callable[[BinaryIO], object]


def outputs_of(run: Run, on_meters: CommandResult | None) -> dict[str, Writer | None]:
    """How to write each file, by its name. None is for a page that this run has nothing for. The index is last."""
    stamp = RunView(run).stamp
    pages = {"ledger.html": replace(run, command="ledger"), "versions.html": run.versions, "own-data.html": on_meters}
    outputs: dict[str, Writer | None] = {
        name: None if result is None else partial(_write_page, result, stamp) for name, result in pages.items()
    }
    written = [name for name, write in outputs.items() if write]
    outputs["tieout.xlsx"] = partial(write_xlsx, run)
    outputs["summary.html"] = lambda stream: stream.write(run_page(run, "summary.html").encode())
    outputs["index.html"] = lambda stream: stream.write(run_page(run, "run.html", written).encode())
    return outputs


def _write_page(result: CommandResult, stamp: str, stream: BinaryIO) -> None:
    stream.write(render(result, stamp).encode())


def run_page(run: Run, template: str, pages: list[str] | None = None) -> str:
    """`pages` are the names of those that lie beside it."""
    values = RunView(run).summary_values()
    return environment().get_template(template).render(values, top=headline(run), pages=pages, most_rows=MOST_ROWS)
