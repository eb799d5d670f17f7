"""The project as it is installed: its examples and packages."""

import ast
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from decimal import Decimal

import pytest
from conftest import ROOT, need
from support import EXAMPLES, LONG_DAY, RESETTLED, reports

import tieout
from tieout.examples.make_examples import examples
from tieout.examples.market import WIND, Market
from tieout.specs import Library

SOURCE = ("api", "books", "cli", "parsers", "specs", "templates", "validators", "workspace")


@pytest.mark.slow
def test_the_examples_are_what_their_script_writes_without_the_engine():
    for name, text in examples():
        assert (EXAMPLES / name).read_bytes() == text.encode(), name
    for script in EXAMPLES.glob("*.py"):
        imports = [
            node
            for node in ast.walk(ast.parse(script.read_text("utf-8")))
            if isinstance(node, ast.Import | ast.ImportFrom)
        ]
        assert not [node for node in imports if getattr(node, "level", 0) > 1 or "tieout" in ast.unparse(node)]


def test_the_tests_own_days_are_the_markets():
    shifts = {("reading", "02X", "501"): 3, ("da_energy_price", "19", WIND): -2}
    assert reports(LONG_DAY, shifts, RESETTLED) == Market(LONG_DAY, shifts).reports(RESETTLED)


@pytest.mark.slow
def test_the_examples_give_the_planted_errors_and_no_others():
    found = tieout.check(EXAMPLES / "reports", EXAMPLES / "resettled", EXAMPLES / "winter").findings
    assert sorted(
        (str(each.date), each.key.get("Trading Interval"), each.column)
        for each in found
        if each.severity != "note" and each.section != "subaccount"
    ) == [
        ("2014-01-15", "10", "Customer Dollars"),
        ("2025-11-02", "02X", "Day Ahead Energy Charge / Credit"),
        ("2025-11-03", "08", "Day Ahead Load Obligation"),
        ("2025-11-03", "09", "Day Ahead Load Obligation"),
        ("2025-11-03", "14", "Real Time Energy Charge/Credit"),
    ]
    assert {Decimal("1234.56"), 90} <= {each.impact for each in found}
    assert tieout.invoice(EXAMPLES / "invoice.csv", EXAMPLES / "reports").net_impact == 250
    ledger = tieout.ledger([EXAMPLES / "reports", EXAMPLES / "resettled"], invoices=list(EXAMPLES.glob("invoice*.csv")))
    assert (ledger.net_impact, ledger.unbilled) == (Decimal("1330.85"), 0)
    assert {entry.invoice for entry in ledger.entries} == {"A-17", "A-52"}


def test_the_public_names_are_these_and_no_others():
    functions = ["check", "close", "costs", "diff", "dispute", "estimate", "fetch", "import_specs", "init", "invoice"]
    functions += ["learn", "ledger", "read", "review", "run", "shadow"]
    assert dir(tieout) == [
        "CostsResult",
        "DiffResult",
        "EstimateResult",
        "Finding",
        "InputError",
        "LedgerResult",
        "Report",
        "Result",
        "RunResult",
        "SpecError",
        "TieoutError",
        *functions,
    ]
    assert all(getattr(tieout, name).__doc__ for name in dir(tieout))


def test_only_fetch_can_open_a_connection_and_nothing_can_run_text():
    sources = {path: path.read_text("utf-8") for folder in SOURCE for path in (ROOT / folder).rglob("*.py")}
    for path, source in sources.items():
        assert not re.search(r"\b(?:import|from) (?:urllib(?!\.parse)|http|requests|ssl)\b|\b(?:eval|exec)\(", source)
        if re.search(r"\b(?:import|from) (?:socket|paramiko)\b", source):
            assert path.parent == ROOT / "workspace/fetch"


@pytest.mark.slow
def test_a_copy_installed_by_way_of_git_and_a_wheel_runs_the_demo_outside_the_checkout(tmp_path):
    git = need(shutil.which("git"), "git")
    source, site, here = tmp_path / "source", tmp_path / "site", tmp_path / "elsewhere"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__", "tieout-demo*")
    )
    for command in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Test"],
    ):
        subprocess.run([git, *command], cwd=source, check=True, capture_output=True)
    pip = [sys.executable, "-m", "pip", "--quiet"]
    # Installing from git is building this wheel and installing it, so one build serves for both.
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, f"git+{source.as_uri()}"], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--no-compile", "--target", site, wheel], check=True)

    with zipfile.ZipFile(wheel) as archive:
        in_wheel = {name for name in archive.namelist() if name.startswith("tieout/")}
    folders = ("specs", "templates", "examples")
    data = [path for folder in folders for path in (source / folder).rglob("*") if path.is_file()]
    assert {f"tieout/{path.relative_to(source).as_posix()}" for path in data} | {"tieout/py.typed"} <= in_wheel
    here.mkdir()
    # Without `site`, so that an editable install of the checkout cannot stand in for the copy.
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(site), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")])
    }
    done = subprocess.run(
        [sys.executable, "-S", "-m", "tieout", "demo"], cwd=here, env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "$1,234.56" in (here / "tieout-demo/check.html").read_text("utf-8")
    assert (here / "tieout-demo/request/evidence.xlsx").exists()


def test_no_python_file_of_the_product_names_a_report():
    names = re.compile("|".join(rf"\b{report}\b" for report in Library().reports), re.IGNORECASE)
    packages = [path.parent for path in ROOT.glob("*/__init__.py")]
    files = [
        path for each in packages if each.name not in ("tests", "examples", "benchmarks") for path in each.rglob("*.py")
    ]
    assert len(files) > 40
    assert {(path.name, name) for path in files for name in names.findall(path.read_text(encoding="utf-8"))} == set()
