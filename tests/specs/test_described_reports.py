"""The specs that rest on ISO New England's descriptions alone, on invented files."""

from datetime import date
from decimal import Decimal

import pytest
from described_day_ahead import day_ahead_payments
from described_files import MONTHLY, REPORTS, inventoried_energy, real_time_payments, var_capacity
from invention import DA_SHARE, LONG_DAY, RT_SHARE, SHORT_DAY, Invention
from support import serious, write

import tieout
from tieout.specs import library_of

JUNE = date(2024, 6, 1)
STYLES = {
    "plain": {},
    "long day, no subaccounts": {"day": LONG_DAY, "subaccounts": False, "seed": 1},
    "short day, other conventions": {"day": SHORT_DAY, "percent": False, "loss_sign": -1, "unused": 0, "seed": 2},
}


def checked(folder, made, report, sections, **options):
    path, _ = made.save(folder, report, sections, **options)
    return tieout.check(path)


def causes(run):
    return [finding for finding in run.findings if finding.severity != "note" and not finding.knock_on]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("report", REPORTS)
def test_a_sound_file_raises_nothing(tmp_path, report, style):
    made = Invention(**STYLES[style] | ({"day": JUNE} if report in MONTHLY else {}))
    run = checked(tmp_path, made, report, REPORTS[report](made))
    assert run.findings == []
    assert run.files[0].cells.checked or report == "TR_SCH2DT"


@pytest.mark.parametrize("report", REPORTS)
def test_every_described_column_is_in_the_spec_in_its_order(report):
    spec = library_of(()).spec(report)
    headers = {name: [column.header for column in section.columns.values()] for name, section in spec.sections.items()}
    assert headers == {name: list(rows[0]) for name, rows in REPORTS[report](Invention()).items()}
    assert not spec.confirmed
    assert all(", page " in rule.source for rule in spec.rules if rule.basis == "documented")


@pytest.mark.parametrize(
    ("report", "empty"),
    [
        ("SD_DANCPCPYMT", ["external", "virtuals", "segments", "dards", "drr_periods", "drrs"]),
        ("SD_DANCPCPYMT", ["periods", "generators", "dards", "drr_periods", "drrs"]),
        ("SD_DANCPCPYMT", ["generators", "external", "segments"]),
        ("SD_RTNCPCPYMTHR", ["periods", "start_up", "hourly"]),
        ("SD_RTNCPCPYMTHR", ["start_up", "external"]),
    ],
)
def test_a_customer_with_only_some_kinds_of_credit_has_empty_sections(tmp_path, report, empty):
    made = Invention()
    assert serious(checked(tmp_path, made, report, REPORTS[report](made), empty=empty)) == []


def test_an_ordinary_day_has_no_inventory(tmp_path):
    made = Invention()
    assert serious(checked(tmp_path, made, "SD_INVENERGYDETAILSUB", inventoried_energy(made, cold=False))) == []


def test_var_rates_may_be_by_the_kvar(tmp_path):
    made = Invention(day=JUNE)
    assert serious(checked(tmp_path, made, "SD_VARCCPMT", var_capacity(made, by_kvar=True))) == []


def test_rows_that_only_a_guessed_key_would_confuse_are_no_duplicates(tmp_path):
    made, other = Invention(), Invention(seed=5)
    sections, more = day_ahead_payments(made), day_ahead_payments(other)
    sections["virtuals"] += more["virtuals"]
    for name in ("periods", "generators", "external", "dards", "drr_periods", "drrs"):
        sections[name] += [row | {"Subaccount ID": "B"} for row in more[name]]
    assert serious(checked(tmp_path, made, "SD_DANCPCPYMT", sections)) == []


# The cells that add up to what the customer is paid.
PAID = {
    "SD_RTNCPCPYMTHR": {"periods": [RT_SHARE], "external": ["Final NCPC Credit"]},
    "SD_DANCPCPYMT": {name: [DA_SHARE] for name in ("generators", "dards", "drrs")}
    | {name: ["Final NCPC Credit"] for name in ("external", "virtuals")},
    "SD_FORFEITEDFA": {"allocation": ["Customer Forfeited Financial Assurance Credits"]},
    "SD_INVENERGYDETAILSUB": {"subaccount": ["Base IEP Credit", "Spot IEP Credit"]},
    "SD_VARCCPMT": {"payments": ["Customer Share Capacity Cost Payment"]},
    "SD_VARCEPPMT": {"payments": ["Customer Share of Cost of Energy Produced Credits"]},
}
# Their way to the bill is not in the file, so an error in them must have no dollars.
UNPRICED = {
    "SD_RTNCPCPYMTHR": {"start_up.adjusted_cost", "start_up.interval_cost"},
    "SD_DANCPCPYMT": {"periods.credit", "periods.customer_credit", "drr_periods.credit", "drrs.final_interruption"}
    | {"generators.final_start_up", "segments.final_offer", "segments.final_revenue", "segments.credit"},
    "SD_INVENERGYDETAILSUB": {"assets.customer_maximum", "assets.reviewed_inventory", "assets.reviewed_lng"}
    | {"assets.adjusted", "assets.non_lng", "assets.initial_lng"},
}


def paid(report, sections):
    return sum(row[header] for name, headers in PAID[report].items() for row in sections[name] for header in headers)


@pytest.mark.slow
@pytest.mark.parametrize("report", PAID)
def test_a_slip_in_each_derived_column_is_found_at_its_cell_with_what_it_cost(tmp_path, report):
    spec = library_of(()).spec(report)
    due = paid(report, REPORTS[report](Invention(day=JUNE)))
    for section, column in dict.fromkeys((rule.section, rule.column) for rule in spec.rules):
        header, name = spec.sections[section].columns[column].header, f"{section}.{column}"
        made = Invention(day=JUNE, slip=(section, header, 7))
        sections = REPORTS[report](made)
        path, line = made.save(tmp_path, report, sections)
        (cause,) = causes(tieout.check(path))
        assert (cause.line, cause.column) == (line, header), name
        assert abs(cause.expected - (made.slipped[0][header] - 7)) <= Decimal("0.005"), name
        if name in UNPRICED.get(report, ()):
            assert cause.impact is None, name
        elif name == "generators.loss":
            # It only moves the period's credit between hours.
            assert (cause.impact, paid(report, sections)) == (None, due)
        elif name == "payments.monthly_rate":
            # The correction is not rounded to the cent, as the invented rate is.
            rounding = Decimal("0.005") * made.slipped[0]["Total Qualified VARs"]
            assert abs(cause.impact - (due - paid(report, sections))) <= rounding
        else:
            assert cause.impact == due - paid(report, sections), name


def test_an_hour_that_its_periods_do_not_bear_out_is_a_warning(tmp_path):
    made = Invention()
    sections = real_time_payments(made)
    sections["hourly"][1]["Dispatch Real-Time Economic NCPC Credit"] += 7
    (cause,) = causes(checked(tmp_path, made, "SD_RTNCPCPYMTHR", sections))
    assert (cause.severity, cause.line, cause.column, cause.impact) == ("warning", 8, RT_SHARE, None)


# Beside the summaries.


def summary_of(market, credits):
    """The customer's section of an NCPC summary with no charges. `credits` gives the dollars of each type."""
    row = {}
    for kind, dollars in credits.items():
        row[f"Participant {kind} NCPC Credit"] = dollars
        if "VAR" not in kind:
            row[f"Participant {kind} NCPC Charge"] = 0
    total = sum(dollars for kind, dollars in credits.items() if "VAR" not in kind)
    row[f"Participant {market} Non-VAR NCPC Charge"] = 0
    row[f"Participant {market} Non-VAR NCPC Credit"] = row[f"Participant Net {market} Non-VAR NCPC Settlement"] = total
    return {"customer": [row]}


def no_charges(summary):
    """A summary's other sections, for it to be whole. They only pad it, so their headers may be the spec's."""
    return {
        name: [
            {
                column.header: 1000 * ("Pool" in column.header and column.unit != "$")
                for column in section.columns.values()
            }
        ]
        for name, section in library_of(()).spec(summary).sections.items()
        if name != "customer" and not name.startswith("subaccount")
    }


def day_ahead_credits(sections):
    credits = dict.fromkeys(("Economic", "LSCPR", "SCR", "LV VAR", "HV VAR"), Decimal(0))
    for name, (header,) in PAID["SD_DANCPCPYMT"].items():
        for row in sections[name]:
            kinds = row.get("NCPC Credit Type", "Economic").split("/")
            for kind in kinds:
                credits[kind] += round(row[header] / len(kinds), 2)
    return {f"Day-Ahead {kind}": dollars for kind, dollars in credits.items()}


def real_time_credits(sections):
    credits = {
        "Real-Time Posturing": 0,
        "Real-Time Economic": sum(r["Final NCPC Credit"] for r in sections["external"]),
    }
    for row in sections["hourly"]:
        for header, dollars in list(row.items())[5:]:
            kind = (
                header.removesuffix(" NCPC Credit").replace("Commitment Real", "Real").replace("Dispatch Real", "Real")
            )
            credits[kind] = credits.get(kind, 0) + (dollars or 0)
    return credits


MARKETS = {
    "Day-Ahead": ("SD_DANCPCPYMT", "SR_DANCPCSTLMNTSUM", day_ahead_credits),
    "Real-Time": ("SD_RTNCPCPYMTHR", "SR_RTNCPCSTLMNTSUM", real_time_credits),
}


def save_summary(folder, market, made, credits, **options):
    summary = MARKETS[market][1]
    charges = no_charges(summary)
    empty = [name for name in charges if name != "economic"]
    sections = summary_of(market, credits) | charges
    if made.subaccounts:
        (customer,) = sections["customer"]
        figures = {header.removeprefix("Participant "): figure for header, figure in customer.items()}
        sections["subaccount"] = [made.subaccount() | figures]
    made.save(folder, summary, sections, empty, **options)


def save_both(folder, market, made, **options):
    """Save a payment report and the summary that follows from it, and give the summary's credits."""
    report, _, credits_of = MARKETS[market]
    sections = REPORTS[report](made)
    made.save(folder, report, sections, **options)
    save_summary(folder, market, made, credits_of(sections), **options)
    return credits_of(sections)


@pytest.mark.parametrize("subaccounts", [True, False])
@pytest.mark.parametrize("market", MARKETS)
def test_a_payment_and_its_error_count_once_beside_the_summary(tmp_path, market, subaccounts):
    credits = save_both(tmp_path, market, Invention(subaccounts=subaccounts, slip=("external", "Final NCPC Credit", 7)))
    run = tieout.check(tmp_path)
    assert [(cause.report, cause.impact) for cause in causes(run)] == [(MARKETS[market][0], -7)]
    assert run.net_impact == -7
    var = sum(dollars for kind, dollars in credits.items() if "VAR" in kind)
    billed = {entry.line_item: entry.amount for entry in tieout.ledger(tmp_path).entries}
    assert billed == {f"{market} NCPC": sum(credits.values()) - var, "VAR": var}


@pytest.mark.parametrize("market", MARKETS)
def test_a_resettled_payment_counts_once_beside_the_summary(tmp_path, market):
    save_both(tmp_path, market, Invention(), issued="20240607")
    save_both(tmp_path, market, Invention(slip=("external", "Final NCPC Credit", 7)), issued="20241010")
    assert tieout.diff(tmp_path).net_change == 7


@pytest.mark.parametrize("market", MARKETS)
def test_a_summary_is_tied_to_a_payment_report_with_empty_sections(tmp_path, market):
    made, (report, _, credits_of) = Invention(), MARKETS[market]
    sections = REPORTS[report](made)
    empty = [name for name in sections if name != "external"]
    made.save(tmp_path, report, sections, empty)
    credits = dict.fromkeys(credits_of(sections), 0)
    credits[f"{market} Economic"] = sum(row["Final NCPC Credit"] for row in sections["external"]) - 7
    save_summary(tmp_path, market, made, credits)
    assert [cause.impact for cause in causes(tieout.check(tmp_path))] == [7]


@pytest.mark.parametrize("kind", ["Economic", "LSCPR", "LV VAR"])
@pytest.mark.parametrize("market", MARKETS)
def test_a_summary_that_pays_less_than_its_payment_report_is_a_warning(tmp_path, market, kind):
    made = Invention()
    credits = save_both(tmp_path, market, made)
    assert causes(tieout.check(tmp_path)) == []
    credits[f"{market} {kind}"] -= 7
    save_summary(tmp_path, market, made, credits)
    (cause,) = causes(tieout.check(tmp_path))
    assert (cause.severity, cause.column) == ("warning", f"Participant {market} {kind} NCPC Credit")
    assert abs(cause.impact - 7) <= Decimal("0.03")


@pytest.mark.parametrize("more", [0, 7])
def test_schedule_2_bills_the_counts_of_its_detail(tmp_path, more):
    made = Invention(day=date(2023, 6, 1))
    detail = REPORTS["TR_SCH2DT"](made)
    made.save(tmp_path, "TR_SCH2DT", detail)
    block = {"Block": 1, "Total ISO Schedule 2 Charges": 0}
    for header in list(detail["customer"][0])[1:]:
        count = sum(row[header] for row in detail["customer"]) + more * (header == "Energy Transaction Units")
        block |= {header: count, f"{header} Rate": 1, f"{header} Dollars": round(count, 2)}
        block["Total ISO Schedule 2 Charges"] += round(count, 2)
    made.save(tmp_path, "TR_SCH2TP", {"customer": [block, dict.fromkeys(block, 0) | {"Block": 2}]})
    expected = [("warning", 7, "Energy Transaction Units", None)] if more else []
    run = tieout.check(tmp_path)
    assert [(cause.severity, cause.line, cause.column, cause.impact) for cause in causes(run)] == expected


def test_a_users_spec_may_borrow_the_older_payment_report_and_extend_the_summary(tmp_path):
    write(tmp_path / "a.toml", 'extends = "SR_RTNCPCSTLMNTSUM"\ntitle = "Mine"')
    write(tmp_path / "b.toml", 'extends = "SD_RTNCPCPYMT"\nreport = "SD_RTNCPCPYMTHR"')
    assert "SD_RTNCPCPYMTHR" not in library_of([str(tmp_path)]).spec("SR_RTNCPCSTLMNTSUM").partners


OWN_SPEC = """
report = "{report}"
layout = "mis"
basis = "documented"

[sections.mine]
key = ["name"]
columns.name = {{ header = "Name" }}
columns.mwh = {{ header = "MWh", unit = "MWh" }}
columns.dollars = {{ header = "Dollars", unit = "$", formula = "2 * mwh" }}
"""


@pytest.mark.parametrize("report", REPORTS)
def test_a_users_own_spec_under_one_of_these_names_goes_on_working(tmp_path, report):
    write(tmp_path / "specs/mine.toml", OWN_SPEC.format(report=report))
    path, _ = Invention().save(tmp_path, report, {"mine": [{"Name": "A", "MWh": 10, "Dollars": 27}]})
    assert [cause.expected for cause in causes(tieout.check(path, specs=[tmp_path / "specs"]))] == [20]
    library = library_of([str(tmp_path / "specs")])
    assert all(library.depth(name) for name in ("SR_DANCPCSTLMNTSUM", "SR_RTNCPCSTLMNTSUM", "TR_SCH2TP"))
