"""The demo command."""

import contextlib
import io
import shlex
import shutil
from pathlib import Path

import click

from .app import debug_option, example, main, say


@click.command(epilog=example("demo", "demo my-first-look"))
@click.argument("folder", required=False)
@debug_option
def demo(folder: str | None) -> None:
    """Copy the invented examples into a new workspace and run each command on them."""
    import tomllib

    from .. import examples
    from ..templates.files import new_folder
    from ..workspace.routine.folder import CACHE, LOG, SPECS

    target = Path(folder or _unused_name())
    home = Path(examples.__file__).parent
    steps = tomllib.loads((home / "demo.toml").read_text("utf-8"))["steps"]
    with new_folder(target) as draft:
        _copy_examples(home, draft)
        say([f"The examples are invented, with errors planted in them. They are now in {target}, where these ran:"])
        for step in steps:
            with contextlib.chdir(draft):
                said = _output_of(step["command"], step["exit"])
            say(["", f"  tieout {step['command']}", *(f"    {said[at].strip()}" for at in step["show"])])
        # Forget the run, so that everything is new in the user's own first one, as it is in the manual.
        for remembered in (LOG, CACHE, SPECS):
            shutil.rmtree(draft / remembered, ignore_errors=True)
    first, *others = steps
    say(
        [
            "",
            f"Open {target / first['opens']} first. Then: {', '.join(step['opens'] for step in others)}.",
            f"To try the routine, go to {target} and type: tieout {first['command']}",
            "Then try review and dispute with that --as-of. Without it, the examples' deadlines have passed.",
        ]
    )


def _copy_examples(home: Path, folder: Path) -> None:
    """One file at a time: shutil.copytree would go on after a full disk, and report it once for each file."""
    for path in home.rglob("*"):
        if path.is_file() and path.suffix not in (".py", ".pyc") and path.name != "demo.toml":
            copy = folder / path.relative_to(home)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)


def _unused_name() -> str:
    name, number = "tieout-demo", 1
    while Path(name).exists():
        number += 1
        name = f"tieout-demo-{number}"
    return name


def _output_of(command: str, expected: int) -> list[str]:
    """What a command prints. It must end as the examples were built to make it."""
    output = io.StringIO()
    with contextlib.redirect_stdout(output):
        try:
            code = main.main(shlex.split(command), "tieout", standalone_mode=False)
        except SystemExit as ending:
            code = ending.code
    if (code or 0) != expected:
        raise RuntimeError(f"'tieout {command}' exited with {code}: {output.getvalue()}")
    return output.getvalue().splitlines()
