"""Comparing versions: what changed, why, and by how much."""

import csv
import tempfile
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    DAY,
    HOURLY,
    LONG_DAY,
    RESETTLED,
    billed,
    cli,
    cli_json,
    dollars,
    line_of,
    reports,
    rows_of,
    sample,
    save,
    serious,
    text_of,
    with_cell,
    without_columns,
    write,
)

import tieout
from tieout.examples.market import CHARGES, HUB, WIND, ZONE, winter_report
from tieout.examples.mis import printed

DA = "SR_DALOCSUM"
FIGURES = [
    ("da_generation", f"101/{WIND}"),
    ("da_energy_price", WIND),
    ("da_congestion_price", ZONE),
    ("da_load_obligation", f"102/{ZONE}"),
    ("da_loss", f"101/{HUB}"),
    ("reading", "502"),
    ("rt_generation", f"101/{WIND}"),
    ("rt_energy_price", ZONE),
]
shifts = st.dictionaries(
    st.tuples(st.sampled_from(FIGURES), st.sampled_from(["02", "02X", "19"])).map(
        lambda each: (each[0][0], each[1], each[0][1])
    ),
    st.integers(-3000, 3000).map(lambda cents: Fraction(cents, 100)),
    max_size=5,
)


def resaved(text, random):
    """The same values, with rows and columns shuffled and written as a spreadsheet would."""
    out, order, body = [], [], []
    for row in rows_of(text):
        if row[0] != "D":
            out, body = out + random.sample(body, len(body)), []
        if row[0] == "H" and (not out or out[-1][0] != "H"):
            order = [0, *random.sample(range(1, len(row)), len(row) - 1)]
        cells = [row[at] for at in order] if row[0] in "HD" else row
        if row[0] == "D":
            body.append(
                [cell.rstrip("0").rstrip(".") if "." in cell else cell.removeprefix("0") or cell for cell in cells]
            )
        else:
            out.append(cells)
    return text_of(out, lineterminator="\n")


def two(tmp_path, old, new, report=DA):
    return [save(tmp_path / side, files, report)[0] for side, files in (("old", old), ("new", new))]


@settings(max_examples=8)
@given(st.sampled_from(HOURLY), shifts, st.randoms(use_true_random=False))
def test_a_file_against_itself_or_a_shuffled_and_resaved_copy_is_empty(report, moved, random):
    with tempfile.TemporaryDirectory() as folder:
        (path,) = save(folder, reports(LONG_DAY, moved), report)
        for other in (path, write(Path(folder, "copy.csv"), resaved(path.read_text(), random))):
            result = tieout.diff(path, other)
            assert (result.changes, result.causes, result.net_change, result.exit_code) == ([], [], 0, 0)


@pytest.mark.slow
@settings(max_examples=5)
@given(shifts, shifts, shifts)
def test_changes_add_up_negate_when_swapped_and_chain(first, second, third):
    versions = [
        reports(LONG_DAY, each, RESETTLED + timedelta(days=100 * at)) for at, each in enumerate((first, second, third))
    ]
    with tempfile.TemporaryDirectory() as folder:
        paths = [save(folder, files, *HOURLY) for files in versions]
        for at, names in ((0, CHARGES), (2, CHARGES), (3, ["settlement"])):
            forward, back = tieout.diff(paths[0][at], paths[1][at]), tieout.diff(paths[1][at], paths[0][at])
            change = dollars(billed(versions[1][HOURLY[at]], *names) - billed(versions[0][HOURLY[at]], *names))
            assert forward.net_change == -back.net_change == change
            assert (
                sum(cause.amount for cause in forward.causes) == change == -sum(cause.amount for cause in back.causes)
            )
        history = tieout.diff(folder)
        totals = [billed(files[DA], *CHARGES) + billed(files["SR_RTCUSTSUM"], "settlement") for files in versions]
        assert history.net_change == dollars(totals[2] - totals[0]) == sum(cause.amount for cause in history.causes)


def test_raised_generation_in_the_real_sample_is_the_only_cause(shared, tmp_path):
    old = sample(shared, DA)
    rows, worth = rows_of(old.read_text()), 0
    for row in (row for row in rows if row[0] == "D" and row[-29 + 2 + 2 * (row[1] == "9001")] == "402"):
        at = 5 + 2 * (row[1] == "9001")
        if row[at - 4] == "1":
            for offset in (0, 3, 11):
                row[at + offset] = printed(Fraction(row[at + offset]) + 50, 3)
            for offset in (12, 13, 14):
                row[at + offset + 3] = printed(Fraction(row[at + offset + 3]) + 50 * Fraction(row[at + offset]), 2)
            worth = 50 * sum(Fraction(price) for price in row[at + 12 : at + 15])
    new = write(tmp_path / "new.csv", text_of(rows).replace("07/11/2017", "11/11/2017"))
    result = tieout.diff(old, new)
    (cause,) = result.causes
    assert (cause.kind, cause.column, cause.old, cause.new) == (
        "quantity",
        "Day Ahead Cleared Generation (A)",
        "0",
        "50",
    )
    assert cause.amount == result.net_change == dollars(worth) == Decimal("5700.50")
    page = result.to_html()
    assert (
        page.index("+$5,700.50")
        < page.index("Quantity: Day Ahead Cleared Generation (A)")
        < page.index("<h2>Old and new")
    )
    assert " 0 still there" in page


def test_quantity_and_price_effects_add_up_to_the_total(tmp_path):
    old, new = (
        reports(),
        reports(
            shifts={("da_generation", "05", f"101/{WIND}"): 10, ("da_energy_price", "05", WIND): 4}, version=RESETTLED
        ),
    )
    row = old[DA].row("customer", hour="05", location=WIND)
    result = tieout.diff(*two(tmp_path, old, new))
    # Each is valued at the mean of the other's old and new figures.
    quantity, price = 10 * (sum(row[f"{name}_price"] for name in CHARGES) + 2), 4 * (row["net"] + 5)
    assert {cause.kind: cause.amount for cause in result.causes} == {
        "quantity": dollars(quantity),
        "price": dollars(price),
    }
    assert serious(result) == []


def test_a_changed_share_is_named(tmp_path):
    old, new = winter_report(), winter_report()
    new.version, row = datetime(2014, 6, 1), new.row("calculation", hour="09")
    row["share"], row["dollars"] = Fraction(70), Fraction(2814)
    result = tieout.diff(write(tmp_path / "a.csv", old.text()), write(tmp_path / "b.csv", new.text()))
    assert [(cause.kind, cause.column, cause.amount) for cause in result.causes] == [("share", "Allocation Share", 402)]


def test_a_meter_reading_is_traced_across_reports_and_counted_once(tmp_path):
    old, new = reports(), reports(shifts={("reading", "18", "502"): 12}, version=RESETTLED)
    save(tmp_path, old, *HOURLY)
    save(tmp_path, new, *HOURLY[1:])
    code, found = cli_json("diff", tmp_path)
    change = str(dollars(billed(new["SR_RTCUSTSUM"], "settlement") - billed(old["SR_RTCUSTSUM"], "settlement")))
    assert [(cause["report"], cause["column"], cause["amount"]) for cause in found["causes"]] == [
        ("SD_RTLOAD", "Load Reading", change)
    ]
    assert (code, found["net_change"]) == (1, change)
    assert found["adjustments"] == [{"month": "2025-06", "line_item": "Real-Time Energy", "net_change": change}]


def test_without_the_other_reports_the_cause_is_this_reports_input(tmp_path):
    old, new = reports(), reports(shifts={("reading", "18", "502"): 12}, version=RESETTLED)
    assert [cause.column for cause in tieout.diff(*two(tmp_path, old, new, "SR_RTLOCSUM")).causes] == [
        "Revenue Metered Load"
    ]


def test_a_summary_that_skips_a_version_still_counts_each_dollar_once(tmp_path):
    versions = [
        reports(shifts={("reading", "18", "502"): 5 * at}, version=RESETTLED + timedelta(days=100 * at))
        for at in range(3)
    ]
    for at, files in enumerate(versions):
        save(tmp_path, files, "SR_RTLOCSUM", *(["SR_RTCUSTSUM"] if at != 1 else []))
    result = tieout.diff(tmp_path)
    change = dollars(
        billed(versions[2]["SR_RTCUSTSUM"], "settlement") - billed(versions[0]["SR_RTCUSTSUM"], "settlement")
    )
    assert result.net_change == change == sum(cause.amount for cause in result.causes)


def test_a_derived_cell_that_moved_alone_is_unexplained_and_discrepancies_have_a_fate(tmp_path):
    stays = {("da_loss", "01", f"101/{HUB}"): 7}
    old = reports(shifts=stays | {("da_energy", "03", f"101/{WIND}"): -20})
    new = reports(shifts=stays | {("da_energy", "09", f"101/{WIND}"): 50}, version=RESETTLED)
    _, found = cli_json("diff", *two(tmp_path, old, new))
    assert [(cause["kind"], cause["amount"]) for cause in found["causes"]] == [
        ("unexplained", "50.00"),
        ("unexplained", "20.00"),
    ]
    assert [each["key"]["Trading Interval"] for each in found["findings"] if each["code"] == "unexplained"] == [
        "03",
        "09",
    ]
    fates = {
        (each["key"]["Trading Interval"], each["status"]) for each in found["findings"] if each["code"] == "mismatch"
    }
    assert fates == {("01", "still"), ("03", "fixed"), ("09", "new")}


def test_added_and_removed_rows_and_a_blank_against_zero(tmp_path):
    old, new = reports(), reports(version=RESETTLED)
    removed, added = old[DA].row("customer", hour="01", location=HUB), new[DA].row("customer", hour="24", location=WIND)
    for files, key in ((new, {"hour": "01", "location": HUB}), (old, {"hour": "24", "location": WIND})):
        for section in ("customer", "subaccount"):
            files[DA].sections[section][1].remove(files[DA].row(section, **key))
    paths = two(tmp_path, old, new)
    write(paths[1], with_cell(new[DA].text(), 9, "Day Ahead Demand Reduction", ""))
    result = tieout.diff(*paths)
    changes = [
        (each.kind, each.old, each.new, each.old_line, each.new_line)
        for each in result.changes
        if each.section == "customer"
    ]
    assert changes == [("changed", "0", "", 10, 9), ("added", None, None, None, 75), ("removed", None, None, 9, None)]
    worth = {"added": sum(added[name] for name in CHARGES), "removed": -sum(removed[name] for name in CHARGES)}
    assert {cause.kind: cause.amount for cause in result.causes} == {
        kind: dollars(amount) for kind, amount in worth.items()
    }


def test_duplicate_keys_are_a_finding_and_never_paired_by_position(tmp_path):
    old, new = reports(), reports(version=RESETTLED)
    for files, extra in ((old, 1), (new, 2)):
        rows = files["SD_RTLOAD"].sections["assets"][1]
        rows.insert(0 if files is old else 1, rows[0] | {"reading": Fraction(extra), "load": Fraction(extra)})
    result = tieout.diff(*two(tmp_path, old, new, "SD_RTLOAD"))
    assert [(each.kind, each.old_line, each.new_line) for each in result.changes] == [
        ("added", None, 8),
        ("removed", 7, None),
    ]
    assert [code for code, *_ in serious(result)] == ["duplicate_key"] * 2


def test_layout_changes_are_reported_once_and_the_rest_is_compared(tmp_path):
    old, new = reports(), reports(shifts={("da_generation", "05", f"101/{WIND}"): 1}, version=RESETTLED)
    del new[DA].sections["subaccount"]
    without_columns(new[DA], "Location Type")
    new[DA].sections["customer"][0].append(("generation", "Something New", "MWh"))
    paths = two(tmp_path, old, new)
    write(paths[1], new[DA].text().replace("Location Name", "Node Name"))
    result = tieout.diff(*paths)
    assert [each.message for each in result.findings if each.code == "layout_change"] == [
        'In the customer section, "Location Name" was renamed "Node Name".',
        'In the customer section, "Something New" was added.',
        'In the customer section, "Location Type" was removed.',
        "The subaccount section, with 96 rows, was removed.",
    ]
    assert {each.new_line for each in result.changes} == {line_of(new[DA], "customer", hour="05", location=WIND)}
    assert [cause.column for cause in result.causes] == ["Day Ahead Cleared Generation"]


def test_version_checks(tmp_path):
    old, new = two(tmp_path, reports(), reports(shifts={("da_generation", "05", f"101/{WIND}"): 1}, version=RESETTLED))
    assert "given newest first" in cli("diff", new, old).stdout
    same_stamp = write(tmp_path / "twin.csv", reports(shifts={("da_generation", "05", f"101/{WIND}"): 1})[DA].text())
    assert serious(tieout.diff(old, same_stamp)) == [("version_conflict", 4, None)]
    others = {
        "different reports": reports()["SD_RTLOAD"].text(),
        "different days": reports(DAY + timedelta(days=1))[DA].text(),
        "different customers": new.read_text().replace("000099901", "000099902"),
    }
    for message, text in others.items():
        result = cli("diff", old, write(tmp_path / "other.csv", text))
        assert (result.exit_code, message in result.stderr) == (2, True)
    assert cli("diff", old.parent).exit_code == cli("diff", old, tmp_path / "absent.csv").exit_code == 2


def test_a_report_with_no_spec_is_compared_by_a_given_key(tmp_path):
    old = write(tmp_path / "a.csv", "Unit,Hour,Paid\nA,1,31.5\nA,2,7\nB,1,0\n")
    new = write(tmp_path / "b.csv", "Hour,Unit,Paid\n02,A,8\n01,A,31.50\n1,C,2\n")
    assert "--key" in cli("diff", old, new).stderr
    assert "no column 'Huor'; did you mean 'Hour'?" in cli("diff", old, new, "--key", "Huor").stderr
    assert cli("diff", old, new, "--key", "Unit,Hour", "--csv", tmp_path / "out.csv").exit_code == 1
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["kind"], row["old"], row["new"]) for row in rows] == [
        ("changed", "7", "8"),
        ("added", "", ""),
        ("removed", "", ""),
    ]
    assert cli("diff", old, old, "--key", "Unit", "--key", "Hour").exit_code == 0


@pytest.mark.parametrize("cut", ["old", "new"])
def test_rows_lost_from_a_cut_off_file_are_no_change(tmp_path, cut):
    paths = two(tmp_path, reports(), reports(version=RESETTLED))
    path = paths[cut == "new"]
    write(path, text_of(rows_of(path.read_text())[:50]))
    result = tieout.diff(*paths)
    assert (result.changes, result.net_change, result.exit_code) == ([], 0, 2)


def test_a_cut_off_version_does_not_break_the_chain(tmp_path):
    first, last = reports(), reports(shifts={("da_generation", "05", f"101/{WIND}"): 1}, version=RESETTLED)
    two(tmp_path, first, last)
    write(tmp_path / "cut.csv", reports(version=RESETTLED - timedelta(days=100))[DA].text()[:3000])
    result = tieout.diff(tmp_path)
    assert (result.net_change, result.exit_code) == (
        dollars(billed(last[DA], *CHARGES) - billed(first[DA], *CHARGES)),
        2,
    )


def test_a_renamed_billed_column_is_priced_and_an_unreadable_one_is_said_not_to_be(tmp_path):
    old, new = reports(), reports(shifts={("da_generation", "05", f"101/{WIND}"): 100}, version=RESETTLED)
    paths, change = two(tmp_path, old, new), dollars(billed(new[DA], *CHARGES) - billed(old[DA], *CHARGES))
    write(paths[1], new[DA].text().replace("Energy Charge / Credit", "Energy Charges / Credits"))
    assert (tieout.diff(*paths).net_change, tieout.diff(*paths[::-1]).net_change) == (change, -change)
    write(paths[1], with_cell(new[DA].text(), 19, "Day Ahead Energy Charge / Credit", "####"))
    result = tieout.diff(*paths)
    assert (("partial_total", None, None) in serious(result), "incomplete" in repr(result)) == (True, True)


def test_a_version_earlier_than_its_day_is_no_pass(tmp_path):
    two(tmp_path, reports(version=datetime(2025, 1, 1)), reports())
    assert tieout.diff(tmp_path).exit_code == 1
