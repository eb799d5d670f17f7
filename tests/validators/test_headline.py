"""The billed dollars by how well they were checked, and problems counted once. Expected figures are worked by hand."""

import io
from decimal import Decimal

import openpyxl
import pytest
from small_report import small_report, small_spec
from support import DAY, EVERYTHING, EXAMPLES, HOURLY, cli, reports, save, write
from toy_market import ENERGY, as_json, kinds

import tieout
from tieout.templates.workbook import write_xlsx

MIXED = """
mwh = { header = "Quantity", unit = "MWh", exact = true }
energy = { header = "Energy", unit = "$", formula = "mwh * 10" }
fee = { header = "Fee", unit = "$", formula = "mwh * 2", basis = "inferred" }
loss = { header = "Loss", unit = "$", formula = "mwh * 3", kind = "estimate", allowance = 5, reason = "it varies" }
uplift = { header = "Uplift", unit = "$" }
amount = { header = "Amount", unit = "$", formula = "energy + fee + loss + uplift", kind = "total" }
"""
HOURS = """
report = "XX_SMALL"
layout = "mis"
basis = "documented"
source = "An invented tariff"
line_items = [{ name = "Invented Energy", section = "customer", columns = ["amount"] }]

[sections.customer]
key = ["hour", "location"]
columns.hour = { header = "Trading Interval", type = "hour_ending" }
columns.location = { header = "Location ID", type = "id" }
columns.mwh = { header = "Quantity", unit = "MWh", exact = true }
columns.amount = { header = "Amount", unit = "$", formula = "mwh * 10" }

[sections.subaccount]
like = "customer"
rolls_up = "customer"
key = ["subaccount", "hour", "location"]
columns.subaccount = { header = "Subaccount ID", type = "id" }
"""


def parts(dollars):
    return dollars.billed, dollars.recomputed, dollars.estimated, dollars.not_checked


def mixed(folder, *rows):
    path = small_report(folder, "Unit,Quantity,Energy,Fee,Loss,Uplift,Amount", *rows)
    return tieout.check(path, specs=small_spec(folder, MIXED))


def hours(folder, customer, subaccounts=()):
    """Rows of the customer start on line 7. Returns the arguments of `check`."""
    path = small_report(folder, "Trading Interval,Location ID,Quantity,Amount", *customer)
    second = ["H,Subaccount ID,Trading Interval,Location ID,Quantity,Amount", "H,String,String,Number,MWh,$"]
    second += [*(f"D,{row}" for row in subaccounts), f"T,{len(customer) + len(subaccounts)} lines"]
    write(path, "\n".join([*path.read_text().splitlines()[:-1], *second]))
    return path, write(folder / "specs/small.toml", HOURS)


def test_a_total_is_as_well_checked_as_its_terms(tmp_path):
    result = mixed(tmp_path, "A,10,100.00,20.00,31.00,49.00,200.00", "B,-10,-100.00,-20.00,-30.00,0.00,-150.00")
    assert (parts(result.dollars), result.dollars.inferred) == ((350, 240, 61, 49), 40)
    data = as_json(result)
    figures = {"billed": "350.00", "recomputed": "240.00", "estimated": "61.00", "not_checked": "49.00"}
    assert data["dollars"] == figures
    assert data["dollars_by_line_item"] == [{"line_item": "Invented Energy", **figures, "recomputed_inferred": "40.00"}]
    assert data["taken_on_trust"] == [
        {"line_item": "Invented Energy", "report": "XX_SMALL", "column": "Uplift", "dollars": "49.00"}
    ]
    stream = io.BytesIO()
    write_xlsx(result._result, stream)
    assert ("Not checked", 49, None) in openpyxl.load_workbook(stream)["Summary"].values


def test_terms_that_offset_each_other_share_the_total_by_their_sizes(tmp_path):
    assert parts(mixed(tmp_path, "A,10,100.00,20.00,30.00,-50.00,100.00").dollars) == (100, 60, 15, 25)


def test_the_parts_add_up_to_the_cent(tmp_path):
    """A cent that is shared 12 : 3 : 14.99 rounds to nothing three times."""
    billed, *others = parts(mixed(tmp_path, "A,1,10.00,2.00,3.00,-14.99,0.01").dollars)
    assert (billed, sorted(others)) == (Decimal("0.01"), [0, 0, Decimal("0.01")])


def test_a_figure_that_fails_was_recomputed_but_does_not_vouch_for_its_terms(tmp_path):
    assert parts(mixed(tmp_path, "A,0,0.00,0.00,0.00,40.00,100.00").dollars) == (100, 60, 0, 40)
    assert parts(mixed(tmp_path, "A,0,70.00,0.00,0.00,0.00,70.00").dollars) == (70, 70, 0, 0)


def test_only_the_latest_run_counts_and_only_once(toy):
    toy.run("06-05", 10)
    toy.run("08-05", 12)
    assert {item: parts(each) for item, each in toy.check().dollars_by_line_item.items()} == {ENERGY: (120, 120, 0, 0)}
    assert toy.diff().dollars is None


def test_a_lone_summary_is_taken_on_trust_and_names_its_detail(toy):
    toy.summary("06-05", 10)
    result = toy.check()
    assert parts(result.dollars) == (100, 0, 0, 100)
    assert as_json(result)["best_download"] == {"report": "XX_DETAIL", "dollars": "100.00"}


def test_the_five_minute_reports_turn_estimates_into_recomputed_dollars(tmp_path):
    files = reports()
    gross = sum(abs(row["settlement"]) for row in files["SR_RTCUSTSUM"].sections["customer"][1])
    hourly = tieout.check(save(tmp_path, files, *HOURLY))
    assert hourly.dollars_by_line_item["Real-Time Energy"].estimated > 0
    assert as_json(hourly)["best_download"]["report"].endswith("5MIN")
    whole = tieout.check(save(tmp_path, files, *EVERYTHING))
    assert parts(whole.dollars_by_line_item["Real-Time Energy"]) == (gross, gross, 0, 0)


def test_an_empty_subaccount_section_is_no_gap(tmp_path):
    path, spec = hours(tmp_path, ["01,403,1,10.00"])
    (file,) = tieout.check(path, specs=spec).files
    assert (file.cells.exact, file.cells.not_checked, file.not_checked) == (1, 0, ())


@pytest.mark.parametrize(
    ("subaccounts", "errors", "also_in"),
    [
        (["7,01,403,1,16.00", "8,01,403,2,20.00"], "1 error", ("7",)),
        (["7,01,403,1,12.00", "8,01,403,2,24.00"], "1 error", ("7", "8")),
        (["7,01,403,1,11.00", "8,01,403,2,20.00"], "2 errors", ()),
        (["7,01,403,1,16.00", "8,01,403,2,26.00"], "2 errors", ("7",)),
    ],
)
def test_an_error_in_both_sections_is_one_problem(tmp_path, subaccounts, errors, also_in):
    path, spec = hours(tmp_path, ["01,403,3,36.00"], subaccounts)
    result = tieout.check(path, specs=spec)
    first, *others = (each for each in as_json(result)["findings"] if each["code"] == "mismatch")
    assert (first["also_in"], first["repeat_of"], result.net_impact) == (list(also_in), None, -6)
    repeats = [each["key"]["Subaccount ID"] for each in others if each["repeat_of"]]
    assert repeats == list(also_in)
    assert f"{errors} found" in cli("check", path, "--specs", spec).stdout


def test_the_examples_have_four_problems():
    said = cli("check", EXAMPLES / "reports", "--all").stdout
    assert "4 errors found." in said
    assert said.count(": error: ") == said.count("also in subaccount") == 4


def test_a_stretch_of_like_findings_reads_as_one(tmp_path):
    wrong = {(hour, 403): 11 + (hour == 12) for hour in (*range(9, 21), 22)} | {(21, 404): 11}
    rows = [f"{hour:02},{at},1,{wrong.get((hour, at), 10)}.00" for hour in range(1, 25) for at in (403, 404)]
    path, spec = hours(tmp_path, rows)
    said = cli("check", path, "--specs", spec).stdout
    assert f"error: {DAY}, hour 12 at location 403: Amount is 12" in said
    assert "Difference -2.00." in said
    assert f"[13 more like it: {DAY}, hours 9 to 20 at location 403, and 2 elsewhere, -$15.00 in all]" in said
    page = tieout.check(path, specs=spec).to_html()
    assert page.count('<details class="finding"') == 3
    assert all(words in page for words in ("hours 9 to 20 at location 403", "-$13.00", "hour 21 at location 404"))


def test_the_page_gives_the_difference_of_a_figure_that_is_not_billed(tmp_path):
    columns = (
        'amount = { header = "Amount", unit = "$" }\ntwice = { header = "Twice", unit = "$", formula = "amount * 2" }'
    )
    path = small_report(tmp_path, "Unit,Amount,Twice", "A,50.00,55.00")
    assert (
        'difference <span class="figure">+45.00<' in tieout.check(path, specs=small_spec(tmp_path, columns)).to_html()
    )


def test_a_misprinted_part_is_not_priced_when_another_report_agrees_with_the_total(tmp_path):
    """One subaccount's energy credit is $3 out, too little for its estimate to tell."""
    files = reports()
    row = next(row for row in files["SR_RTLOCSUM"].sections["subaccount"][1] if row["generation"])
    row["energy"] += 3
    result = tieout.check(save(tmp_path, files, *HOURLY))
    reasons = [each.why_not_priced for each in result.findings if each.severity == "error" and each.why_not_priced]
    assert kinds(result)[:2] == (0, 0)
    assert reasons
    assert all("a part is the likelier misprint" in reason for reason in reasons)


def test_a_wrong_total_that_was_only_carried_forward_is_still_priced(tmp_path):
    files = reports()
    row = next(row for row in files["SR_RTLOCSUM"].sections["customer"][1] if row["generation"])
    summary = next(each for each in files["SR_RTCUSTSUM"].sections["customer"][1] if each["hour"] == row["hour"])
    row["energy"] -= 500
    summary["energy"] -= 500
    summary["settlement"] -= 500
    assert kinds(tieout.check(save(tmp_path, files, *HOURLY))) == (500, 0, 0)
