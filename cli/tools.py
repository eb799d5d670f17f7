"""The commands that work on files without making a report: explain, export and fill."""

import sys
from typing import Any

import click

from .app import example, say
from .options import (
    force_option,
    paths_argument,
    settings_of,
    shared_options,
)
from .repeats import CarefulCommand


@click.command(
    cls=CarefulCommand, epilog=example('explain report.csv --line 12 --column "Net Settlement" --with downloads')
)
@click.argument("file")
@click.option("--line", required=True, type=click.IntRange(min=1), metavar="N", help="The line, as an editor shows it.")
@click.option(
    "--column", metavar="NAME", help="The header. Default: the line's discrepancies, or else its last results."
)
@click.option("--with", "others", multiple=True, metavar="PATH", help="Other reports to follow the figures into.")
@shared_options
def explain(file: str, line: int, column: str | None, others: tuple[str, ...], **given: Any) -> None:
    """Show a cell's formula with its numbers, down to the inputs."""
    from ..templates.explanation import explanation
    from ..workspace.questions import explain as question
    from ..workspace.workspace import Workspace

    with settings_of(given, paths=others) as settings:
        explained = question.explain(Workspace(settings), file, line, column)
    say(explanation(explained))


@click.command(cls=CarefulCommand, epilog=example("export downloads --out tables --format parquet"))
@paths_argument
@click.option("--out", required=True, metavar="FOLDER", help="A new folder for the tables.")
@click.option("--format", "kind", type=click.Choice(["csv", "parquet", "xlsx"]), default="csv", show_default=True)
@shared_options
def export(paths: tuple[str, ...], out: str, kind: str, **given: Any) -> None:
    """Write each section as one typed table, over all the files.

    Each row has its customer, day, version, UTC interval start and source line. No figure is recomputed.
    """
    from ..templates.export import write_tables
    from ..templates.files import require_new_folder
    from ..templates.terminal import problems
    from ..workspace.questions import export as question
    from ..workspace.workspace import Workspace

    require_new_folder(out)
    with settings_of(given, paths=paths) as settings:
        result, tables = question.export(Workspace(settings))
    if tables:
        write_tables(tables, out, kind)
    say(f"{len(table):>12,} rows  {name}.{kind}" for name, table in tables.items())
    say(problems(result))
    say([f"wrote {out}" if tables else "There was nothing to export."])
    if result.unread or not tables:
        sys.exit(2)
    sys.exit(1 if result.found_something else 0)


@click.command(cls=CarefulCommand, epilog=example("fill exposure.csv --out exposure-filled.xlsx"))
@click.argument("worksheet")
@click.option("--out", required=True, metavar="FILE", help="The filled worksheet: .csv or .xlsx.")
@force_option
@shared_options
def fill(worksheet: str, out: str, force: bool, **given: Any) -> None:
    """Compute a worksheet's blank derived cells.

    Cells that are filled in already are checked, and left as they are. Where the spec names its main figures, they
    are printed, each with the term that binds.
    """
    from ..templates.files import new_file, refuse_inputs
    from ..templates.fill_text import fill_summary, refusal_lines, wrote_text
    from ..templates.worksheets import filled_worksheet
    from ..validators.fill.command import fill

    refuse_inputs([out], [worksheet, *given["specs"]])
    with settings_of(given) as settings:
        filled = fill(worksheet, settings)
    file = filled_worksheet(filled, out)
    with new_file(out, replace=force) as stream:
        stream.write(file.data)
    left_blank = filled.left_blank + len(file.refusals)
    wrote = wrote_text(out, computed=len(filled.figures) - len(file.refusals), left_blank=left_blank)
    say([*fill_summary(filled), *refusal_lines(filled, file.refusals), *file.remarks, wrote])
    if left_blank or not (filled.figures or filled.result.checked_something):
        sys.exit(2)
    sys.exit(1 if filled.result.found_something else 0)
