"""What the release tests share. It reaches Tieout only as a user does: by its command and by `import tieout`."""

import csv
import io
import json
import pkgutil
import shlex
import tomllib
import zipfile
from contextlib import chdir
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from click.testing import CliRunner

STORED = Path(__file__).parent
ROOT = STORED.parents[1]

# Written for caae852.
SPECS, OWN, SHEETS = STORED / "specs", STORED / "own", STORED / "worksheets"
RIGHT, RESETTLED, WRONG = STORED / "reports", STORED / "resettled", STORED / "wrong"
ENERGY = "XX_ENERGY_000099901_2025060300_20250605120000.CSV"
SUMMARY = "XX_SUMMARY_000099901_2025060300_20250701120000.CSV"
FIVE = "XX_FIVE_000099901_2025060300_20250605120000.CSV"

# Written for, or by, 732211f.
SECOND = STORED / "732211f"

main = pkgutil.resolve_name(tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]["tieout"])


def cli(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def cli_json(*arguments):
    result = cli(*arguments, "--json", "-")
    return result.exit_code, json.loads(result.stdout)


@cache
def _scratch():
    folder = TemporaryDirectory(ignore_cleanup_errors=True)
    with zipfile.ZipFile(SECOND / "files.zip") as archive:
        archive.extractall(Path(folder.name, "files"))
    return folder


def unpacked():
    """The folder with the contents of files.zip. Every test gets the same one, so none may write in it."""
    return Path(_scratch().name, "files")


def in_examples(line, *more):
    """Run a command line among the released examples. SECOND in it stands for that folder."""
    words = [word.replace("SECOND", str(SECOND)) for word in shlex.split(line)]
    with chdir(unpacked() / "examples"):
        return cli(*words, *more)


def json_in_examples(line):
    result = in_examples(line, "--json", "-")
    return result.exit_code, json.loads(result.stdout)


# The runs on the released examples that several tests look at.
RUNS = {
    "check": "check reports",
    "check, own market": "check SECOND/tables worksheets/ieso-guarantee.csv --specs SECOND/mesa",
    "diff": "diff reports resettled",
    "diff, with errors": "diff SECOND/../wrong SECOND/../resettled --specs SECOND/../specs",
    "shadow": "shadow reports --own own",
    "shadow, unknown asset": "shadow reports --own SECOND/own/extra.csv",
    "invoice": "invoice invoice.csv reports",
    "estimate": "estimate prices reports --own positions.csv",
    "estimate, ERCOT": "estimate ercot/prices --own ercot/positions.csv --own ercot/obligations.csv "
    "--invoice ercot/invoices --param LAFF=0.63",
    "ledger": "ledger reports resettled --invoice invoice.csv --invoice invoice-resettlement.csv "
    "--requests ../requests/check",
    "ledger, ERCOT": "ledger ercot/statements ercot/prices --invoice ercot/invoices --own ercot/positions.csv "
    "--own ercot/obligations.csv --param LAFF=0.63",
}


@cache
def outputs_of(run):
    """The exit code and the JSON of one of RUNS, and the folder with its out.csv and out.xlsx. It is run only once."""
    out = Path(_scratch().name, f"run-{list(RUNS).index(run)}")
    out.mkdir(exist_ok=True)
    result = in_examples(RUNS[run], "--json", "-", "--csv", out / "out.csv", "--xlsx", out / "out.xlsx", "--jobs", 1)
    return result.exit_code, json.loads(result.stdout), out


def write(path, contents):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return path


def rows_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def in_order(wanted, present):
    """Whether all of `wanted` are among `present`, in the same order."""
    return [name for name in present if name in wanted] == list(wanted)


def lacking(thing, names):
    return [name for name in names if not hasattr(thing, name)]


def _not_notes(result):
    return [finding for finding in result.findings if finding.severity != "note"]


def serious(result):
    """Every error and warning, so that a surplus one fails a test."""
    return [(finding.code, finding.line, finding.column) for finding in _not_notes(result)]


def figures(result):
    """Each error and warning, with the figure that was expected."""
    return [(finding.line, finding.column, finding.severity, finding.expected) for finding in _not_notes(result)]
