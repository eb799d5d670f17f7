"""Linking an invoice line to a column of an invented report that has no spec."""

import json
import random
from datetime import date, timedelta
from decimal import Decimal

import pytest
from routine_folder import MONDAY, Folder
from support import text_of, write

import tieout

DAYS = [MONDAY + timedelta(days=offset) for offset in range(9)]
HEADERS = ["Trading Interval", "Pool Cost", "Service Credit", "Service Charge - Load"]


def rows_of(day):
    dice = random.Random(day.toordinal())
    return [[f"{hour:02}", *(Decimal(dice.randint(100, 99999)) / 100 for _ in range(3))] for hour in range(1, 25)]


def total(header, days):
    return sum(row[HEADERS.index(header)] for day in days for row in rows_of(day))


def service_report(folder, day):
    issued = day + timedelta(days=1)
    name = f"SR_SERVICE_000000077_{day:%Y%m%d}00_{issued:%Y%m%d}140000.CSV"
    heading = ["Invented", name, "Invented Power", f"Date: {day:%m/%d/%Y} and Version: {issued:%m/%d/%Y} 14:00:00 GMT"]
    records = [*(["C", text] for text in heading), ["H", *HEADERS], ["H", "Hour End", "$", "$", "$"]]
    write(
        folder.root / "downloads" / name, text_of([*records, *(["D", *row] for row in rows_of(day)), ["T", "24 lines"]])
    )


def billed(tmp_path, charged, *, over=0, settings=""):
    """Three invoices of three days. `charged` gives what each asks for, and the last asks for `over` more."""
    folder = Folder(tmp_path / "settlements", settings)
    for day in DAYS:
        service_report(folder, day)
    for number in range(3):
        days = DAYS[number * 3 : number * 3 + 3]
        amount = charged(days) + (over if number == 2 else 0)
        folder.invoice(f"A{number + 1}", days[-1] + timedelta(days=3), ("Service", days[0], days[-1], amount))
    return folder


def charge(days):
    return total("Service Charge - Load", days)


@pytest.mark.parametrize(
    ("charged", "columns"),
    [
        (charge, "-Service Charge - Load"),
        (lambda days: -total("Service Credit", days), "Service Credit"),
        (lambda days: charge(days) - total("Service Credit", days), "Service Credit - Service Charge - Load"),
    ],
)
def test_a_run_finds_the_columns_and_their_signs(tmp_path, charged, columns):
    code, result, screen = billed(tmp_path, charged).run()
    (link,) = result["links"]
    assert (code, link["report"], link["columns"], link["tied"]) == (0, "SR_SERVICE", columns, 3)
    assert (result["bill"]["not_checked"], "Link to confirm" in screen) == ("0.00", True)
    assert result["months"][0]["first_settled"] == f"{-charged(DAYS):.2f}"


def test_a_difference_is_established_only_once_the_link_is_confirmed(tmp_path):
    folder = billed(tmp_path, charge, over=250, settings="# Our own words\nthreshold = 25")
    code, result, _ = folder.run()
    assert (code, result["net_impact"], result["unconfirmed_impact"]) == (0, "0.00", "250.00")
    assert folder.cli("specs", "confirm", "service").exit_code == 0
    code, result, screen = folder.run()
    assert (code, result["net_impact"], "Link to confirm" in screen) == (1, "250.00", False)
    assert "# Our own words" in (folder.root / "tieout.toml").read_text()


def test_a_link_may_be_stated_before_any_line_bears_it_out(tmp_path):
    folder = billed(
        tmp_path, lambda days: charge(days) + 10, settings='[links]\nService = "SR_SERVICE: -Service Charge - Load"'
    )
    assert folder.run()[1]["net_impact"] == "30.00"


def test_a_stated_header_that_the_report_lacks_is_refused_with_the_nearest(tmp_path):
    folder = billed(tmp_path, charge, settings='[links]\nService = "SR_SERVICE: Service Credits"')
    refused = folder.cli("run")
    assert (refused.exit_code, "did you mean 'Service Credit'" in refused.stderr) == (2, True)


def test_a_line_that_is_a_cent_off_every_time_has_no_link(tmp_path):
    assert billed(tmp_path, lambda days: charge(days) + Decimal("0.01")).run()[1]["links"] == []


def test_the_users_own_spec_comes_before_the_one_that_a_run_learned(tmp_path):
    folder = billed(tmp_path, charge)
    folder.run()
    learned = (folder.root / "specs/learned/sr_service.toml").read_text()
    write(folder.root / "specs/ours.toml", learned.partition("\n")[2])
    assert folder.run()[1]["bill"]["not_checked"] == "0.00"


def test_learn_links_the_invoices_among_its_paths(tmp_path):
    downloads = billed(tmp_path, charge).root / "downloads"
    written = tieout.learn(downloads, tmp_path / "specs")
    assert sorted(path.name for path in written) == ["links.toml", "sr_service.toml"]
    assert "3 lines equal" in (tmp_path / "specs/links.toml").read_text()
    assert json.loads(tieout.ledger(downloads, specs=tmp_path / "specs").to_json())["bill"]["not_checked"] == "0.00"


def test_two_lines_that_bill_different_rows_of_one_column_are_both_linked(tmp_path):
    folder = Folder(tmp_path / "settlements")
    for number, month in enumerate((3, 4, 5), 1):
        first, last, issued = date(2025, month, 1), date(2025, month + 1, 1) - timedelta(1), date(2025, month + 1, 8)
        charges = {"Peak": Decimal("139813.38") + month * 977, "Exports": Decimal("5208.17") * (month == 4)}
        name = f"TR_FEES_000000077_{first:%Y%m%d}00_{issued:%Y%m%d}140000.CSV"
        heading = ["Invented", name, "Invented", f"Date: {first:%m/%d/%Y} and Version: {issued:%m/%d/%Y} 14:00:00 GMT"]
        rows = [["D", kind, amount] for kind, amount in charges.items()]
        records = [*(["C", text] for text in heading), ["H", "Description", "Charges"], ["H", "String", "$"], *rows]
        write(folder.root / "downloads" / name, text_of([*records, ["T", "2 lines"]]))
        lines = [(f"Fee {kind}", first, last, amount) for kind, amount in charges.items() if amount]
        folder.invoice(f"A{number}", issued + timedelta(4), *lines)
    _, result, _ = folder.run()
    assert [(link["text"].partition(": ")[2], link["tied"]) for link in result["links"]] == [
        ("-Charges where Description = Peak", 3),
        ("-Charges where Description = Exports", 1),
    ]
    assert (result["bill"]["not_checked"], result["unconfirmed_impact"], result["unbilled"]) == ("0.00",) * 3
