"""The manual's generated pages. `python tests/manual.py` writes them all again."""

import inspect
from collections.abc import Iterator
from pathlib import Path

import click
from click.testing import CliRunner

from tieout.cli import main
from tieout.templates.codes_page import codes_page

DOCS = Path(__file__).parents[1] / "docs"
COMMANDS_OPENING = """\
# Commands

Generated from the commands' own help, which `tieout COMMAND --help` prints. [The command line](command-line.md) has
what holds for all of them, such as exit codes.
"""


def commands_page() -> str:
    """Every command, with its usage, options and examples."""
    commands = list(_commands_under(click.Context(main, info_name="tieout")))
    lines = [COMMANDS_OPENING, "| Command | Job |", "|---|---|"]
    for context in commands:
        name = _name_of(context)
        job = context.command.get_short_help_str(limit=200)
        lines.append(f"| [`{name}`](#{name.replace(' ', '-')}) | {job} |")
    for context in commands:
        lines += _section_of(context)
    return "\n".join(lines) + "\n"


def _commands_under(parent: click.Context) -> Iterator[click.Context]:
    for name in parent.command.list_commands(parent):
        command = parent.command.get_command(parent, name)
        context = click.Context(command, info_name=name, parent=parent)
        yield context
        if isinstance(command, click.Group):
            yield from _commands_under(context)


def _name_of(context: click.Context) -> str:
    if context.parent.parent is None:
        return context.info_name
    return f"{_name_of(context.parent)} {context.info_name}"


def _section_of(context: click.Context) -> list[str]:
    """Built from the parameters and not from click's help text, whose wording changes between its releases."""
    command = context.command
    name = _name_of(context)
    arguments = [_argument_of(parameter) for parameter in command.params if isinstance(parameter, click.Argument)]
    usage = " ".join(["tieout", name, "[OPTIONS]", *arguments])
    lines = ["", f"## {name}", "", f"`{usage}`", "", inspect.cleandoc(command.help).replace("\b\n", "")]
    options = [
        parameter for parameter in command.params if isinstance(parameter, click.Option) and not parameter.hidden
    ]
    if options:
        lines += ["", "| Option | Effect |", "|---|---|", *map(_row_of, options)]
    examples = [line.strip() for line in (command.epilog or "").splitlines() if line.startswith("  ")]
    if examples:
        lines += ["", "```sh", *examples, "```"]
    return lines


def _argument_of(argument: click.Argument) -> str:
    if argument.metavar:
        return argument.metavar
    name = argument.name.upper()
    if argument.nargs == -1:
        name += "..."
    return name if argument.required else f"[{name}]"


def _row_of(option: click.Option) -> str:
    usage = ", ".join(option.opts)
    if isinstance(option.type, click.Choice):
        usage += " " + "|".join(option.type.choices)
    elif not option.is_flag:
        usage += f" {option.metavar or option.type.name.upper()}"
    effect = option.help or ""
    if option.required:
        effect += " Required."
    cells = (f"`{usage}`", effect.strip())
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def catalogue_page() -> str:
    return CliRunner().invoke(main, ["specs", "catalogue"], catch_exceptions=False).stdout


GENERATED = {
    "reference/commands.md": commands_page,
    "reference/catalogue.md": catalogue_page,
    "reference/findings.md": codes_page,
}

if __name__ == "__main__":
    for page, generate in GENERATED.items():
        (DOCS / page).write_text(generate(), encoding="utf-8", newline="\n")
        print(f"wrote docs/{page}")
