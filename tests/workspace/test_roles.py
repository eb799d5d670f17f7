"""Each file has one role, which its content gives. Nothing that Tieout wrote is an input."""

import shutil
from decimal import Decimal
from pathlib import Path

import pytest
from support import cli, cli_json
from toy_market import SPECS

import tieout
from tieout import examples

EXAMPLES = Path(examples.__file__).parent
COMMANDS = {
    "check": "check reports",
    "diff": "diff reports resettled",
    "shadow": "shadow reports --own own",
    "invoice": "invoice invoices reports",
    "ledger": "ledger reports --invoice invoices --own own",
    "estimate": "estimate prices --own positions",
}


@pytest.fixture
def demo(tmp_path, monkeypatch):
    for name in ("reports", "resettled", "own", "prices"):
        shutil.copytree(EXAMPLES / name, tmp_path / name)
    for name, folder in (("invoice.csv", "invoices"), ("positions.csv", "positions")):
        (tmp_path / folder).mkdir()
        shutil.copy(EXAMPLES / name, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def verdict(command):
    """All that a command says of money and errors."""
    exit_code, result = cli_json(*command.split())
    findings = [finding for finding in result["findings"] if finding["code"] != "skipped"]
    return exit_code, result["net_impact"], findings


def test_an_invoice_among_the_reports_is_an_invoice(toy):
    toy.run("06-05", 10)
    shutil.move(toy.bill("1", "06-10", (3, 3, 130)), toy.reports / "bill.csv")
    toy.invoices.rmdir()
    ledger = toy.ledger()
    assert (ledger.unbilled, ledger.net_impact) == (0, 30)
    assert toy.dispute().exit_code == 0
    assert [Decimal(claim["amount"]) for claim in toy.claims()] == [30]
    checked = toy.check()
    assert checked.exit_code == 0
    assert [finding.message for finding in checked.findings if finding.file.endswith("bill.csv")] == [
        "Skipped: it is an invoice. 'tieout ledger' ties its lines to the reports."
    ]


def test_reports_in_the_folder_of_invoices_stay_reports(toy):
    toy.run("06-05", 10)
    shutil.move(toy.bill("1", "06-10", (3, 3, 100)), toy.reports / "bill.csv")
    result = tieout.ledger(toy.reports, invoices=toy.reports, specs=SPECS)
    assert (result.exit_code, result.unbilled, [entry.amount for entry in result.entries]) == (0, 0, [-100])


@pytest.mark.slow
def test_no_output_changes_a_later_result_wherever_it_lies(demo):
    before = {name: verdict(command) for name, command in COMMANDS.items()}
    assert before["invoice"][1] == "250.00"
    written = demo / "written"
    written.mkdir()
    for name, command in COMMANDS.items():
        outputs = [
            part for kind in ("csv", "xlsx", "json", "html") for part in (f"--{kind}", written / f"of-{name}.{kind}")
        ]
        cli(*command.split(), *outputs)
    cli("dispute", "reports", "--invoice", "invoices", "--with-check", "--own", "own", "--out", written / "request")
    for kind in ("csv", "xlsx", "parquet"):
        cli("export", "reports", "prices", "--format", kind, "--out", written / f"tables-{kind}")
    assert len(list(written.iterdir())) == 4 * len(COMMANDS) + 4

    for folder in ("reports", "own", "invoices", "prices", "positions"):
        shutil.copytree(written, demo / folder, dirs_exist_ok=True)
    assert {name: verdict(command) for name, command in COMMANDS.items()} == before


def test_an_output_among_the_inputs_may_be_written_again(toy):
    toy.run("06-05", 10)
    for _ in range(2):
        assert cli("ledger", toy.reports, "--specs", SPECS, "--csv", toy.reports / "ledger.csv").exit_code == 0
