"""An invented quarter whose reports and lines no built-in spec knows. Every expected amount is the quarter's own."""

import json
import shutil
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from invented_quarter import DAYS, LINKS, OVERBILLED, WITHOUT_REPORTS, daily, invent, save
from invented_quarter.forms import Dice
from support import cli

import tieout

pytestmark = pytest.mark.slow

AS_OF = "2026-03-20"
OVERBILLED_LINE, OVERBILLED_DAY, TOO_MUCH = OVERBILLED


def workspace(root, files):
    save(root / "downloads", files)
    (root / "tieout.toml").write_text("jobs = 1\n", "utf-8")
    return root


def run(root):
    return json.loads(tieout.run(root, as_of=AS_OF).to_json())


def links_of(result):
    """Each line's link as LINKS has it, with no section."""
    return {link["line"]: f"{link['report']}: {link['text'].partition(': ')[2]}" for link in result["links"]}


def false_links(result):
    return {line: link for line, link in links_of(result).items() if link not in LINKS.get(line, [])}


def specs_in(root):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in (root / "specs").rglob("*.toml")}


def mismatches(result):
    return [finding for finding in result["findings"] if finding["code"] == "mismatch" and not finding["knock_on"]]


@pytest.fixture(scope="module")
def quarter():
    return invent()


@pytest.fixture(scope="module")
def root(quarter, tmp_path_factory):
    return workspace(tmp_path_factory.mktemp("quarter"), quarter.files)


@pytest.fixture(scope="module")
def first_run(root):
    return run(root)


def test_the_quarter_has_forty_kinds_of_report(quarter):
    assert len({file.report for file in quarter.reports}) == 40
    assert {line for line, _ in quarter.first_settled} == LINKS.keys() | WITHOUT_REPORTS


def test_every_line_that_has_a_report_is_linked(first_run):
    assert LINKS.keys() - links_of(first_run).keys() == set()
    assert not any(link["confirmed"] for link in first_run["links"])


def test_no_link_is_false(first_run):
    assert false_links(first_run) == {}


def test_linked_lines_tie_except_the_overbilled_one(first_run):
    not_tied = [line for line in first_run["lines"] if line["line_item"] in LINKS and line["outcome"] != "tied"]
    assert [(line["line_item"], line["from"] <= str(OVERBILLED_DAY) <= line["to"]) for line in not_tied] == [
        (OVERBILLED_LINE, True)
    ]


def test_only_the_lines_without_reports_are_not_checked(quarter, first_run):
    unreported = [abs(amount) for (line, _), amount in quarter.first_settled.items() if line in WITHOUT_REPORTS]
    assert {line["outcome"] for line in first_run["lines"] if line["line_item"] in WITHOUT_REPORTS} == {"not_checked"}
    assert Decimal(first_run["bill"]["not_checked"]) == sum(unreported)


def test_each_month_is_settled_and_resettled_to_the_cent(quarter, first_run):
    rows = {(row["line_item"], row["month"]): row for row in first_run["months"] if row["line_item"] in LINKS}
    settled = {key: (Decimal(row["first_settled"]), Decimal(row["resettled"])) for key, row in rows.items()}
    # A month with no exports may have a row of zeros.
    assert {key: amounts for key, amounts in settled.items() if any(amounts)} == {
        key: (amount, quarter.resettled.get(key, 0)) for key, amount in quarter.first_settled.items() if key[0] in LINKS
    }
    assert {Decimal(row["unbilled"]) for row in rows.values()} == {0}
    resettled = {(line["line_item"], line["from"][:7]) for line in first_run["lines"] if line["resettlement"]}
    assert resettled == quarter.resettled.keys()


def test_the_overbilled_line_is_unconfirmed(first_run):
    (finding,) = (finding for finding in mismatches(first_run) if finding["section"] == "invoice")
    assert (finding["line_item"], finding["severity"], finding["counted"]) == (OVERBILLED_LINE, "warning", False)
    assert (Decimal(first_run["net_impact"]), Decimal(finding["unconfirmed_impact"])) == (0, TOO_MUCH)


def test_no_right_report_is_said_to_be_wrong(first_run):
    assert {(finding["report"], finding["column"]) for finding in mismatches(first_run)} == {(None, "Amount")}
    assert Decimal(first_run["unconfirmed_impact"]) == TOO_MUCH


def test_no_error_is_raised(first_run):
    assert [finding["message"] for finding in first_run["findings"] if finding["severity"] == "error"] == []


def test_days_with_nothing_to_bill_are_not_said_to_be_skipped(first_run):
    assert [finding["message"] for finding in first_run["findings"] if finding["code"] == "days_skipped"] == []


def test_both_subaccounts_files_are_used(first_run):
    capacity = [finding for finding in first_run["findings"] if "SR_FCMDLYSTLSUM" in (finding["report"] or "")]
    assert {finding["message"] for finding in capacity if finding["severity"] == "warning"} == set()
    assert [finding["message"] for finding in capacity if "needs SR_FCMDLYSTLSUMXSUB" in finding["message"]] == []


def test_a_second_run_learns_nothing(root, first_run):
    learned = specs_in(root)
    assert root / "specs/learned/links.toml" in learned
    second_run = run(root)
    assert specs_in(root) == learned
    for key in ("links", "lines", "months", "bill", "checksum"):
        assert second_run[key] == first_run[key], key


@pytest.fixture(scope="module")
def learned_regulation(tmp_path_factory):
    """Regulation alone, which is quicker to run again, through November."""
    root = workspace(tmp_path_factory.mktemp("regulation"), invent([daily.regulation], [], DAYS[:61]).files)
    assert list(links_of(run(root))) == [OVERBILLED_LINE]
    return root


@pytest.fixture
def regulation(learned_regulation, tmp_path):
    return shutil.copytree(learned_regulation, tmp_path / "copy")


def test_confirming_the_link_establishes_the_overbilled_dollars(regulation, monkeypatch):
    monkeypatch.chdir(regulation)
    confirmed = cli("specs", "confirm", OVERBILLED_LINE)
    assert confirmed.exit_code == 0, confirmed.output
    result = run(regulation)
    assert [link["confirmed"] for link in result["links"]] == [True]
    assert (Decimal(result["net_impact"]), Decimal(result["unconfirmed_impact"])) == (TOO_MUCH, 0)
    assert [(finding["severity"], finding["counted"]) for finding in mismatches(result)] == [("error", True)]


def test_reports_that_are_not_yet_billed_are_accrued(regulation):
    december = invent([daily.regulation], [], DAYS[61:65])
    save(regulation / "downloads", december.reports)
    assert Decimal(run(regulation)["unbilled"]) == december.first_settled[OVERBILLED_LINE, "2025-12"]


@pytest.mark.parametrize("hours", [["07"], [f"{hour:02}" for hour in range(1, 25)]], ids=["one hour", "every hour"])
def test_an_error_in_a_later_file_is_found_and_not_learned(regulation, hours):
    learned = specs_in(regulation)
    (summary, detail), _ = daily.regulation(date(2025, 12, 1), date(2025, 12, 5), False)
    for hour in hours:
        summary = summary.with_wrong_cell(0, "Regulation Charge", "-45.10", **{"Trading Interval": hour})
    save(regulation / "downloads", [summary, detail])
    planted = [finding for finding in mismatches(run(regulation)) if summary.stem in finding["file"]]
    assert [finding["column"] for finding in planted] == ["Regulation Charge"] * len(hours)
    assert all(abs(Decimal(finding["difference"]) - Decimal("45.10")) <= Decimal("0.01") for finding in planted)
    assert specs_in(regulation) == learned


def with_random_amounts(file, seed):
    """An invoice whose every line is off by up to 5%, or $1, so that it is still near a column's sum."""
    if file.report != "BL_INVOICE":
        return file
    dice = Dice.of(seed, file.stem)
    columns, lines = file.sections["lines"]
    reaches = [max(1, float(abs(line["amount"])) / 20) for line in lines]
    lines = [
        line | {"amount": line["amount"] + dice.choice((-1, 1)) * dice.figure(0.01, reach)}
        for line, reach in zip(lines, reaches, strict=True)
    ]
    return replace(file, sections={"lines": (columns, lines)})


@pytest.fixture(scope="module")
def small_quarter(tmp_path_factory):
    """Every monthly report and two daily ones, with their specs learned and no invoice yet."""
    quarter = invent([daily.reallocation, daily.inventoried_energy])
    root = workspace(tmp_path_factory.mktemp("random"), quarter.reports)
    run(root)
    return root, quarter.files[len(quarter.reports) :]


@pytest.mark.parametrize("seed", range(5))
def test_random_amounts_give_no_link(small_quarter, seed, tmp_path):
    learned, invoices = small_quarter
    root = shutil.copytree(learned, tmp_path / "copy")
    save(root / "downloads", [with_random_amounts(invoice, seed) for invoice in invoices])
    result = run(root)
    assert len(result["lines"]) > 70
    assert result["links"] == []
