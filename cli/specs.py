"""The specs commands: list, show, draft, import, learn, lint, worksheet and catalogue."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .app import debug_option, example, say
from .links import confirm
from .options import force_option, invoice_options, paths_argument, settings_of, shared_options, specs_option
from .repeats import CarefulCommand

if TYPE_CHECKING:
    from ..specs import Library


def _library(folders: tuple[str, ...]) -> Library:
    from ..specs import Library

    return Library([*click.get_current_context().meta.get("specs", ()), *folders])


@click.group(invoke_without_command=True, epilog=example("specs", "specs draft unknown.csv --out my-specs"))
@specs_option
@debug_option
@click.pass_context
def specs(context: click.Context, specs: tuple[str, ...]) -> None:
    """List and show specs, draft, import or learn one, or write an empty worksheet."""
    context.meta["specs"] = specs
    if context.invoked_subcommand is None:
        context.invoke(list_specs, specs=())


specs.command_class = CarefulCommand


@specs.command("list", epilog=example("specs list --specs my-specs"))
@specs_option
def list_specs(specs: tuple[str, ...]) -> None:
    """List the reports and calculations that have a spec."""
    from ..templates.spec_text import listing

    say(listing(_library(specs)))


@specs.command(epilog=example("specs show MY_REPORT --specs my-specs"))
@click.argument("report")
@specs_option
def show(report: str, specs: tuple[str, ...]) -> None:
    """Show a spec's columns and formulas, with each rule's basis and source."""
    from ..templates.spec_text import in_full

    say(in_full(_library(specs).spec(report.upper())))


@specs.command(epilog=example("specs draft unknown.csv --out my-specs"))
@click.argument("file")
@click.option("--out", metavar="PATH", help="A folder, or a .toml file. Default: standard output.")
@force_option
@debug_option
def draft(file: str, out: str | None, force: bool) -> None:
    """Start a spec from a file: its columns, units and likely keys."""
    from ..parsers.descriptions import may_be_description
    from ..parsers.problems import InputError
    from ..templates.files import new_file, refuse_inputs, safe_name
    from ..validators.learn.draft.command import draft

    if may_be_description(file):
        advice = f"If it is the ISO's description of one, use: tieout specs import {file} --out FOLDER"
        raise InputError(file, f"it is a document, not a report. {advice}")
    report, text = draft(file)
    if report in _library(()):
        say(
            [f'{report} has a spec already, which this would replace. To change it, use extends = "{report}".'],
            err=True,
        )
    if out is None:
        click.echo(text.encode(), nl=False)
        return
    target = out if out.lower().endswith(".toml") else str(Path(out, safe_name(f"{report.lower()}.toml")))
    refuse_inputs([target], [file])
    with new_file(target, replace=force) as stream:
        stream.write(text.encode())
    say([f"wrote {target}. Add its formulas, then: tieout check {file} --specs {Path(target).parent}"])


@specs.command("import", epilog=example("specs import description.pdf downloads --out my-specs"))
@click.argument("paths", nargs=-1, required=True, metavar="DESCRIPTION...")
@click.option("--out", required=True, metavar="FOLDER", help="Where to write a spec for each description.")
@click.option("--whole", is_flag=True, help="Write the whole spec, even for a report that has one.")
@force_option
@shared_options
def import_specs(paths: tuple[str, ...], out: str, whole: bool, force: bool, **given: Any) -> None:
    """Write specs from the ISO's descriptions of reports, as PDF or pasted text.

    Reports among the paths bear the formulas out. A report that has a spec gets only a file with what differs. Exits 2
    if a file is refused.
    """
    from .._import import write_imports
    from ..templates.import_text import import_summary

    given["specs"] = (*click.get_current_context().meta.get("specs", ()), *given["specs"])
    with settings_of(given, paths=paths) as settings:
        imports, files = write_imports(settings, out, whole=whole, force=force)
    say(import_summary(imports.specs, files))
    if files:
        say([f"Read what was written, then pass --specs {out} to every command."])
    if imports.refusals:
        say([f"tieout: {refusal}" for refusal in imports.refusals], err=True)
        sys.exit(2)


@specs.command(epilog=example("specs learn downloads --out my-specs"))
@paths_argument
@click.option("--out", required=True, metavar="FOLDER", help="Where to write a spec for each kind of report.")
@click.option("--invoice", "invoices", multiple=True, metavar="PATH", help="Invoices to link reports to. May repeat.")
@invoice_options
@force_option
@shared_options
def learn(paths: tuple[str, ...], out: str, invoices: tuple[str, ...], force: bool, **given: Any) -> None:
    """Write specs with the formulas that the files obey.

    A report that has a spec gets only a file that extends it, and an imported spec is held against the files. Exits
    2 if a file cannot be read.
    """
    from dataclasses import replace

    from .._import import settle_imported, with_imported_in
    from .._learn import write_lessons
    from ..templates.import_text import settled_summary
    from ..templates.learn_text import learn_summary
    from ..workspace.workspace import Workspace

    given["specs"] = (*click.get_current_context().meta.get("specs", ()), *given["specs"])
    with settings_of(given, paths=paths, invoices=invoices) as settings:
        settled = settle_imported(Workspace(with_imported_in(settings, out)), out, always=True)
        lessons, files = write_lessons(with_imported_in(settings, out), out, force=force)
    say(settled_summary(settled))
    reports = {spec.report for spec in settled}
    news = tuple(spec for spec in lessons.specs if spec.text is not None or spec.report not in reports)
    say(learn_summary(replace(lessons, specs=news), files))
    for found in lessons.links:
        differing = f", and {found.differing:,} not" if found.differing else ""
        say([f'Linked "{found.link.line}" to {found.link.text} (lines equal: {found.borne_out:,}{differing}).'])
    if lessons.links:
        say([f"wrote {files['links.toml']}. Each link is inferred until you confirm it there."])
    if files or settled:
        say([f"Read what was written, then: tieout check {paths[0]} --specs {out}"])
    if not lessons.specs:
        say(["There was no report to learn from."], err=True)
    if not lessons.specs or any(finding.severity == "error" for finding in lessons.findings):
        sys.exit(2)


@specs.command(epilog=example("specs lint my-specs"))
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@specs_option
@debug_option
def lint(paths: tuple[str, ...], specs: tuple[str, ...]) -> None:
    """Load your specs, or the built-in ones, and say what is wrong or doubtful.

    Exits 2 if one cannot be loaded.
    """
    from ..parsers.containers.disk import expand
    from ..specs.advice import advice

    library = _library((*specs, *(found for path in paths for found in expand(path))))
    # A built-in spec may read one that the user has replaced.
    loaded = [library.spec(report) for report in library.reports if library.depth(report)]
    wanted = library.own_reports or library.reports
    for spec in loaded:
        if spec.report in wanted:
            warnings = [f"{spec.path}: warning: {remark}" for remark in advice(spec)]
            say(warnings or [f"{spec.path}: ok"])


@specs.command(epilog=example("specs worksheet MY_CALCULATION --out empty.xlsx"))
@click.argument("report")
@click.option("--out", metavar="FILE", help="A .csv or .xlsx file. Default: standard output.")
@force_option
@specs_option
def worksheet(report: str, out: str | None, force: bool, specs: tuple[str, ...]) -> None:
    """Write an empty worksheet to type into, for 'tieout fill'."""
    from ..templates.files import new_file
    from ..templates.worksheets import empty_worksheet, form_of

    library = _library(specs)
    spec = library.spec(report.upper())
    if spec.layout != "worksheet":
        known = ", ".join(each.report for each in library.with_layout("worksheet"))
        raise click.UsageError(f"{spec.report} is a report, not a worksheet. The worksheets are {known}.")
    if out is None:
        sys.stdout.buffer.write(empty_worksheet(spec, "csv"))
        return
    data = empty_worksheet(spec, form_of(out))
    with new_file(out, replace=force) as stream:
        stream.write(data)
    say([f"wrote {out}. Type in the inputs, leave the results blank, then: tieout fill {out} --out FILE"])


@specs.command(epilog=example("specs catalogue > catalogue.md"))
@specs_option
def catalogue(specs: tuple[str, ...]) -> None:
    """Print every spec's dates, rules by basis and notes, as Markdown."""
    from ..templates.spec_text import catalogue

    click.echo(catalogue(_library(specs)).encode(), nl=False)


specs.add_command(confirm)
