"""Advice is data, which each door puts in its own words."""

from pathlib import Path

from support import cli_json, write

import tieout

STORED = Path(__file__).parents[1] / "released"
REPORTS, SPECS = STORED / "reports", STORED / "specs"
IN_KWH = "Date,Trading Interval,Location ID,Quantity\n06/03/2025,01,7,10000\n06/03/2025,02,7,20000\n"


def test_a_doubt_carries_the_settings_that_settle_it(tmp_path):
    own = write(tmp_path / "own.csv", IN_KWH)
    _, document = cli_json("shadow", REPORTS, "--own", own, "--specs", SPECS)
    (doubt,) = (finding for finding in document["findings"] if finding["advice"])
    assert [(step["setting"], step["value"], step["series"]) for step in doubt["advice"]] == [
        ("unit", "kWh", None),
        ("as_is", True, None),
    ]
    assert "pass --own-unit kWh" in doubt["why_not_priced"]
    assert tieout.shadow(REPORTS, own, specs=[SPECS], own_settings={"unit": "kWh"}).exit_code == 0


def test_python_is_told_of_keywords_and_not_of_options(tmp_path):
    result = tieout.shadow(REPORTS, write(tmp_path / "own.csv", IN_KWH), specs=[SPECS])
    (doubt,) = (finding for finding in result.findings if finding.advice)
    assert "pass own_settings={'unit': 'kWh'}" in doubt.why_not_priced
    assert "--" not in doubt.why_not_priced


def test_an_invoice_with_its_sign_reversed_names_the_sign_that_ties(tmp_path):
    bill = write(tmp_path / "bill.csv", "Line Item,From,To,Amount\nInvented Energy,06/03/2025,06/03/2025,1450.00\n")
    result = tieout.invoice(bill, REPORTS, specs=[SPECS])
    ((step,),) = (finding.advice for finding in result.findings if finding.advice)
    assert tieout.invoice(bill, REPORTS, specs=[SPECS], **{step.setting: step.value}).exit_code == 0
    assert "it is a credit: invoice_sign = credit" in list(result.to_frame()["advice"])
