"""The formulas that a description states become rules, and what is in doubt becomes none."""

from datetime import date
from functools import cache

import pytest
from documented_month import Readings, downloads
from stated_formula_labels import labels, path_of, score
from support import cli_json

from tieout.parsers.descriptions.model import DescribedChange, DescribedColumn, DescribedSection, Description
from tieout.parsers.descriptions.reader import read_description
from tieout.validators.learn.described.formulas.command import stated_rules
from tieout.validators.learn.described.layout import draft_layout, with_columns_once
from tieout.validators.learn.described.writing import spec_text

LABELS = labels()
# Invented, as are all the texts in this file.
COLUMNS = {
    "Trading Interval": "The hour.",
    "Asset ID": "The asset.",
    "Asset Type": "Its kind.",
    "Fuel Cost": "Dollars.",
    "Start Cost": "Dollars.",
    "Real Time Wheeling Fee": "Dollars.",
    "Scheduled Exports": "In MWh.",
    "Metered Load": "In MWh.",
    "Pool Metered Load": "In MWh.",
    "Pool Uplift Cost": "Dollars.",
    "Toll Rate": "Dollars per MWh.",
    "Ownership Share": "A percentage.",
    "Old Fee": "This column is no longer used.",
}


def described(*sections, changes=()):
    sections = tuple(
        DescribedSection(title, tuple(DescribedColumn(header, text, 3) for header, text in columns.items()))
        for title, columns in sections
    )
    return Description("toll.pdf", "SD_TOLL", "Tolls", "2", "Daily", sections, changes)


def read(text, columns=COLUMNS, changes=()):
    description = described(("Tolls", columns | {"Due Dollars": text}), changes=changes)
    return stated_rules(description, draft_layout(description))


def write_spec(description, folder):
    """Under another name, since built-in specs read the real one's columns by their own names."""
    draft = draft_layout(description)
    stated_rules(description, draft)
    folder.mkdir(exist_ok=True)
    text = spec_text(draft).replace(f'report = "{description.report}"', f'report = "X{description.report}"')
    (folder / f"{description.report.lower()}.toml").write_text(text, encoding="utf-8")
    return folder


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("Fuel Cost + Metered Load \u00d7 Toll Rate", "fuel_cost + metered_load * toll_rate"),
        ("[Fuel Cost \u2013 Start Cost] x (-1)", "(fuel_cost - start_cost) * -1"),
        ("Fuel Cost - Start Cost - RT Wheeling Fee", "fuel_cost - start_cost - real_time_wheeling_fee"),
        ("Fuel Cost/Metered Load * 1,000", "fuel_cost / metered_load * 1000"),
        ("MAX (0, ABS(Fuel Cost) - MIN(Start Cost, 2.5))", "max(0, abs(fuel_cost) - min(start_cost, 2.5))"),
        ("Due Dollars = Exports x\nToll Rate\nNo value is reported on holidays", "scheduled_exports * toll_rate"),
        ("The sum of Fuel Costs, Start Costs, and 5.", "fuel_cost + start_cost + 5"),
        ("The sum of:\n\u2022 Fuel Cost\n\u2022 Start Cost", "fuel_cost + start_cost"),
        ("The sum of Exports and Metered Load, times Toll Rate.", "(scheduled_exports + metered_load) * toll_rate"),
        ("Fuel Cost less the sum of Start Cost and 5.", "fuel_cost - (start_cost + 5)"),
        ("Start Cost subtracted from Fuel Cost for this asset.", "fuel_cost - start_cost"),
        ("The product of Fuel Cost and one plus the Toll Rate.", "fuel_cost * (1 + toll_rate)"),
        ("The lesser of Fuel Cost or Start Cost.", "min(fuel_cost, start_cost)"),
        ("The absolute value of the Fuel Cost.", "abs(fuel_cost)"),
        ("Fuel Cost minus Start Cost, or zero if negative.", "max(fuel_cost - start_cost, 0)"),
        ("Fuel Cost minus Start Cost. Negative values are set to zero.", "max(fuel_cost - start_cost, 0)"),
        ("What the asset is paid. Calculated as: Exports multiplied by Toll Rate.", "scheduled_exports * toll_rate"),
        ("Equal to the Fuel Cost.", "fuel_cost"),
        ("Participant's share of Fuel Cost based on the Ownership Share.", "fuel_cost * ownership_share / 100"),
        (
            "The customer's pro-rata share of Pool Uplift Cost based on Metered Load.",
            "pool_uplift_cost * metered_load / pool_metered_load",
        ),
    ],
)
def test_a_stated_formula_becomes_a_rule(text, formula):
    (rule,) = read(text).rules
    assert (rule.formula, rule.page) == (formula, 3)
    assert rule.keys["source"].endswith("description of SD_TOLL, revision 2, p. 3")


@pytest.mark.parametrize(
    "text",
    [
        "Fuel Cost plus Metered Load multiplied by Toll Rate.",
        "The sum of Fuel Cost and Start Cost divided by 12.",
        "The absolute value of Fuel Cost minus Start Cost.",
        "The sum of Fuel Cost and the Day-Ahead Wheeling Fee.",
        "The sum of Fuel Cost, Start Cost,",
        "Cost x 2",
        "Uplift Cost x 2",
        "Fuel Cost x Asset Type",
        "Fuel Cost plus Old Fee.",
        "Fuel Cost plus Due Dollars.",
        "Fuel Cost plus Start Cost for the month.",
        "Fuel Cost plus Start Cost for all assets.",
        "Fuel Cost plus Start Cost, unless the asset is on outage.",
        "Fuel Cost plus Start Cost. The result is capped by the tariff.",
        "Fuel Cost plus Start Cost. It is shared among the owners.",
        "Before June 1, 2020: Fuel Cost plus Start Cost.",
        "For peaking assets only. Fuel Cost plus Start Cost.",
        "Shared out by load. Load Ratio = Metered Load / Pool Metered Load",
        "The cost of energy equal to Metered Load.",
        "The sum of the subhourly Fuel Cost values, divided by 12.",
        "The sum of Fuel Cost.",
        "Fuel Cost less any adjustments.",
        "Fuel Cost + Start Cost. Fuel Cost - Start Cost.",
        "(Fuel Cost + Start Cost x 2",
        " plus ".join(["Fuel Cost times Toll Rate"] * 20),
        "Fuel Cost + " * 5000,
    ],
    ids=lambda text: text[:70],
)
def test_what_is_in_doubt_is_listed_and_gives_no_rule(text):
    stated = read(text)
    assert not stated.rules
    assert [(statement.header, statement.page) for statement in stated.not_understood] == [("Due Dollars", 3)]


@pytest.mark.parametrize(
    ("text", "cases"),
    [
        (
            "For Asset Type = PUMP, Fuel Cost x 2. For Asset Type = HYDRO, Start Cost.",
            [("asset_type == 'PUMP'", "fuel_cost * 2"), ("asset_type == 'HYDRO'", "start_cost")],
        ),
        (
            "If Metered Load is greater than 0, then Fuel Cost; otherwise 0.",
            [("metered_load > 0", "fuel_cost"), ("not (metered_load > 0)", "0")],
        ),
        (
            "Asset Type | Value\nPump | Fuel Cost\nHydro | 0",
            [("asset_type == 'Pump'", "fuel_cost"), ("asset_type == 'Hydro'", "0")],
        ),
        ("Fuel Cost x 2. This value applies to pumps.", [("printed(due_dollars) != 0", "fuel_cost * 2")]),
    ],
)
def test_a_condition_limits_the_rule(text, cases):
    assert [(rule.keys["when"], rule.formula) for rule in read(text).rules] == cases


def test_of_two_columns_that_state_each_other_one_gets_no_rule():
    stated = read("Fuel Cost + Start Cost", COLUMNS | {"Fuel Cost": "Due Dollars - Start Cost"})
    assert [rule.column for rule in stated.rules] == ["fuel_cost"]
    assert [statement.column for statement in stated.not_understood] == ["due_dollars"]


def test_a_rule_starts_when_its_text_was_last_reworded():
    change = DescribedChange('Modified. Revised the description of "Due Dollars".', date(2021, 6, 1), 4)
    (rule,) = read("Fuel Cost + Start Cost", changes=(change,)).rules
    assert (rule.keys["from"], rule.keys["kind"]) == (date(2021, 6, 1), "total")


@pytest.mark.parametrize(
    ("title", "text", "formulas"),
    [
        ("Customer", "SUM(Fuel Cost)", ["sum(assets.fuel_cost)"]),
        ("Hours", "The sum of Fuel Cost in the Assets section.", ["sum(assets.fuel_cost)"]),
        ("Hours", "The customer's total of all Fuel Costs for all assets.", ["sum(assets.fuel_cost)"]),
        # These may be everyone's assets.
        ("Hours", "SUM(Fuel Cost)", []),
        ("Hours", "The total of all Fuel Costs for all assets.", []),
    ],
)
def test_a_sum_over_another_section(title, text, formulas):
    description = described((title, {"Trading Interval": "The hour.", "Fuel Cost": text}), ("Assets", COLUMNS))
    assert [rule.formula for rule in stated_rules(description, draft_layout(description)).rules] == formulas


@pytest.mark.parametrize(("share", "unit"), [("60", "%"), ("0.6", "Number")])
def test_a_file_of_one_row_settles_the_scale_of_a_share_and_still_shows_its_error(tmp_path, share, unit):
    columns = {"Asset ID": "The asset.", "Fuel Cost": "Dollars.", "Allocation Share": "The customer's part."}
    description = described(("", columns | {"Due Dollars": "Fuel Cost x Allocation Share"}))
    specs = write_spec(description, tmp_path / "specs")
    name = "XSD_TOLL_000099901_2025110100_20251105143600.CSV"
    alarms = []
    for due in ("600.00", "900.00"):
        (tmp_path / name).write_text(
            f"C,Tolls\nC,{name}\nC,Invented\nC,Date: 11/01/2025 and Version: 11/05/2025 14:36:00 GMT\n"
            f"H,Asset ID,Fuel Cost,Allocation Share,Due Dollars\nH,String,$,{unit},$\n"
            f"D,7,1000.00,{share},{due}\nT,1 lines\n"
        )
        alarms.append(len(failed_rules(tmp_path / name, specs)[0]))
    assert alarms == [0, 1]


def test_sums_over_a_period_go_by_asset_and_period_and_pass_over_other_kinds_of_row(tmp_path):
    columns = {
        "Trading Interval": "The hour.",
        "Asset ID": "The asset.",
        "Run Period Start": "The date/time when it began.",
        "Fuel Cost": "Dollars.",
        "Fuel Adjustment Code": "Why it was changed.",
        "Final Fuel Cost": "Fuel Cost less any adjustments.",
        "Period Cost": "The sum of the Final Fuel Cost for the Run Period. This value applies to slow units.",
    }
    specs = write_spec(described(("", columns)), tmp_path / "specs")
    name = "XSD_TOLL_000099901_2025110100_20251105143600.CSV"
    rows = [
        "01,7,A,10,,10,25",
        "02,7,A,20,4,15,25",
        "03,7,B,40,,40,41",
        "01,8,A,5,,5,",
        "02,8,A,5,,6,0",
    ]
    (tmp_path / name).write_text(
        f"C,Tolls\nC,{name}\nC,Invented\nC,Date: 11/01/2025 and Version: 11/05/2025 14:36:00 GMT\n"
        f"H,{','.join(columns)}\nH,String,String,String,$,String,$,$\n"
        + "".join(f"D,{row}\n" for row in rows)
        + "T,5 lines\n"
    )
    failures, _ = failed_rules(tmp_path / name, specs)
    wrong = sorted((finding["column"], float(finding["expected"])) for finding in failures)
    assert wrong == [("Final Fuel Cost", 5), ("Period Cost", 40)]


def failed_rules(files, specs):
    """The findings that give an expected figure, and the whole result."""
    _, result = cli_json("check", files, "--specs", specs, "--jobs", 1)
    return [finding for finding in result["findings"] if finding.get("expected") is not None], result


@cache
def description_at(path):
    return with_columns_once(read_description(path))


@pytest.mark.slow
def test_no_rule_differs_from_its_label(shared):
    right, missed = [], []
    for name, labelled in LABELS.items():
        description = description_at(path_of(shared, name))
        draft = draft_layout(description)
        result = score(draft, stated_rules(description, draft), labelled)
        assert result.false == [], name
        assert not set(result.missed) & set(result.unlisted), name
        right += result.right
        missed += result.missed
    assert (len(right), len(missed)) == (129, 5)


def check_as_imported(description_path, paths, folder):
    description = description_at(description_path)
    (folder / "files").mkdir()
    for path in paths:
        text = path.read_text(encoding="utf-8").replace(f"{description.report}_", f"X{description.report}_")
        (folder / "files" / f"X{path.name.upper()}").write_text(text, encoding="utf-8")
    return failed_rules(folder / "files", write_spec(description, folder / "specs"))


def passed_cells(result):
    return sum(file["cells"]["exact"] + file["cells"]["rounding"] for file in result["files"])


@pytest.mark.slow
@pytest.mark.parametrize("report", ["sr_rtlocsum", "tr_sch2tp", "tr_sch3p2"])
def test_the_rules_hold_on_the_isos_samples(shared, tmp_path, report):
    samples = shared.glob(f"isone/samples/{report}_*")
    failures, result = check_as_imported(path_of(shared, f"{report}.pdf"), samples, tmp_path)
    assert failures == []
    assert passed_cells(result) >= 4


@pytest.mark.slow
@pytest.mark.parametrize("report", ["sr_rtcustsum", "sr_rtcustsum5min", "sr_rtlocsum", "sr_rtlocsum5min"])
@pytest.mark.parametrize(
    "readings", [Readings(), Readings(inadvertent="five-minute", loss_revenue="literal")], ids=["chart", "literal"]
)
def test_the_rules_hold_on_an_invented_day(shared, tmp_path, report, readings):
    (file,) = (file for file in downloads([date(2025, 11, 2)], readings) if file.report == report.upper())
    paths = [tmp_path / f"{file.stem}.CSV"]
    paths[0].write_text(file.text(), encoding="utf-8", newline="")
    failures, result = check_as_imported(path_of(shared, f"{report}.pdf"), paths, tmp_path)
    assert failures == []
    assert passed_cells(result) >= 25
