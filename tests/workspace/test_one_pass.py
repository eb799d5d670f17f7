"""Commands are questions put to one pass over the files, under one set of settings."""

import json
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest
from support import cli
from toy_market import SPECS

import tieout
from tieout import examples
from tieout.validators.runs import day
from tieout.workspace.settings import SHARED_OPTIONS

EXAMPLES = Path(examples.__file__).parent


@pytest.mark.parametrize("command", [["ledger"], ["dispute", "--with-check", "--out", "request"]])
def test_each_report_is_parsed_once(command, tmp_path, monkeypatch):
    parsed, read_report = Counter(), day.read_report

    def counting(document, library):
        parsed[Path(document.path)] += 1
        return read_report(document, library)

    monkeypatch.setattr(day, "read_report", counting)
    monkeypatch.chdir(tmp_path)
    inputs = [EXAMPLES / "reports", "--own", EXAMPLES / "own", "--invoice", EXAMPLES / "invoice.csv"]
    assert cli(*command, *inputs, "--jobs", 1).exit_code in (0, 1)
    reports = {path: count for path, count in parsed.items() if path.parent.name != "own"}
    assert reports == dict.fromkeys((EXAMPLES / "reports").iterdir(), 1)


def test_a_ledger_is_disputed_as_its_parts_are(toy):
    """The detail charges $25 too much, and the invoice $30 more than the summary."""
    toy.detail("06-05", 10, over=25)
    toy.summary("06-05", 10, over=25)
    toy.bill("1", "06-10", (3, 3, 155))
    tieout.dispute(toy.ledger(), toy.out)
    tieout.dispute([toy.check(), toy.invoice()], toy.folder / "parts")
    (claim,) = toy.claims()
    assert Decimal(claim["amount"]) == 55
    assert claim == json.loads((toy.folder / "parts" / "claim.json").read_text("utf-8"))


@pytest.mark.parametrize(
    "command", ["check", "diff", "shadow", "invoice", "estimate", "ledger", "dispute", "explain", "export", "fill"]
)
def test_every_command_takes_every_shared_option(command):
    shown = cli(command, "--help").output.split()
    assert {option.flag for option in SHARED_OPTIONS.values() if option.flag} <= set(shown)


def test_an_option_that_no_function_has_is_refused(toy):
    toy.run("06-05", 10)
    with pytest.raises(TypeError, match="unexpected keyword argument 'debug'"):
        tieout.check(toy.reports, specs=SPECS, debug=True)
