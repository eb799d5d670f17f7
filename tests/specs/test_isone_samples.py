"""The built-in ISO-NE specs against the ISO's own samples, and against the pages that list each sample's formulas."""

import random
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest
from formula_pages import Page
from mismatches import mismatches, places

from tieout import check
from tieout.specs import Library
from tieout.specs.formula import addresses
from tieout.specs.headers import header_key

BUILT_IN = Library()
REPORTS = [
    "SD_ARRAWDSUM",
    "SD_DAASDT",
    "SD_RSVASTDTL",
    "SD_RTLOAD",
    "SD_RTNCPCPYMT",
    "SR_DALOCSUM",
    "SR_DANCPCSTLMNTSUM",
    "SR_RSVCHARGE2",
    "SR_RSVSTL2",
    "SR_RTLOCSUM",
    "SR_RTNCPCSTLMNTSUM",
    "TR_SCH2TP",
    "TR_SCH3P2",
]
# The one pair of samples that share a customer, day and version.
PARTNERS = {"SR_RSVSTL2": ["SR_RSVCHARGE2"]}
# The constants that the pages read off the samples.
FITTED = {
    "demand_reduction_loss_factor": Decimal("1.09"),
    "reserve_target_loss_factor": Decimal("1.1"),
    "reserve_activated_loss_factor": Decimal("1.08"),
}

# The pages list these samples' differences as unexplained, but the ISO's documents provide for them.
EXPLAINED = {"SD_ARRAWDSUM", "SR_DALOCSUM"}


# The samples as they are.


@pytest.mark.parametrize(
    ("report", "parameters"), [*((each, {}) for each in REPORTS), ("SD_RSVASTDTL", FITTED), ("SR_DALOCSUM", FITTED)]
)
def test_mismatches_are_exactly_the_listed_defects(shared, report, parameters):
    page = Page(shared, report)
    run = check([Page(shared, each).path for each in (report, *PARTNERS.get(report, ()))], parameters=parameters)
    listed = set() if report in EXPLAINED else page.disagreements("sample defect", "unexplained")
    # The page describes this mislabelled subaccount in a remark, not in a list.
    mislabelled = {(149, "Real-Time Reserve Charge")} if report == "SR_RSVSTL2" else set()
    assert places(mismatches(run, report=report)) == listed | mislabelled
    verified = {formula.column for formula in page.formulas if formula.status == "Verified"}
    errors = places(mismatches(run, "error", report))
    assert errors <= {(line, column) for line, column in listed if column in verified}
    # Only formulas that the page could not verify show this sample's defects, so there they are warnings.
    assert {line for line, _ in errors} == (set() if report == "SR_RTNCPCSTLMNTSUM" else {line for line, _ in listed})


def test_the_pages_are_read_in_full(shared):
    pages = {report: Page(shared, report) for report in REPORTS}
    assert {path.stem for path in (shared / "isone/formulas").glob("*_*.md")} == set(REPORTS)
    for page in pages.values():
        assert len(page.formulas) == page.text.count("| `")
    assert len({line for line, _ in pages["SR_DALOCSUM"].disagreements("unexplained")}) == 40
    harmless = {report: len(page.disagreements("five-minute", "cent allocation")) for report, page in pages.items()}
    assert +Counter(harmless) == {"SD_RSVASTDTL": 68, "SD_RTNCPCPYMT": 9, "SR_RSVCHARGE2": 7, "SR_RTLOCSUM": 502}


def test_the_only_faults_of_structure_are_the_known_ones(shared):
    run = check([shared / "isone/samples", shared / "isone/rebuilt"])
    assert sorted(file.report for file in run.files) == sorted([*REPORTS, "SD_DACLEARED"])
    # In both sections: demand reduction before 2018-06-01, and the columns for charge allocation before 2015-12-15.
    early = Counter((each.report, each.severity) for each in run.findings if each.code == "outside_column_dates")
    assert early == {("SR_DALOCSUM", "warning"): 4, ("SR_RTNCPCSTLMNTSUM", "warning"): 2, ("SR_RTLOCSUM", "warning"): 6}
    known = ("mismatch", "name_mismatch", "not_checked", "outside_column_dates")
    others = [each for each in run.findings if each.code not in known]
    assert {(each.report, each.code, each.severity, each.line) for each in others} == {
        ("SD_DACLEARED", "missing_trailer", "error", 548),
        ("SD_RTNCPCPYMT", "trailer_count", "error", 81),
        *(("SR_RSVSTL2", "duplicate_key", "error", line) for line in range(131, 155)),
    }


BEYOND_THE_PAGES = {
    # One adjustment for all zones, with two of them and with more.
    "SD_ARRAWDSUM": ["Zonal Load Share Dollars"] * 2,
    # In each of two sections: the formulas that the 2026 sample shows, and the hourly settlement of before 2017.
    "SR_RTLOCSUM": 2
    * [
        "Real Time Demand Reduction Credit",
        *["Real Time Demand Reduction Charge"] * 2,
        *(f"Real Time {part} Charge/Credit" for part in ("Energy", "Congestion", "Loss")),
    ],
}


@pytest.mark.parametrize("report", REPORTS)
def test_a_rule_is_no_firmer_than_its_evidence(shared, report):
    """An observed rule is a verified formula, and a formula that was not verified is inferred or documented."""
    spec, formulas = BUILT_IN.spec(report), Page(shared, report).formulas
    verified = Counter(header_key(each.column) for each in formulas if each.status == "Verified")
    others = Counter(header_key(each.column) for each in formulas if each.status in ("Unverified", "Fitted"))
    rules = {"documented": Counter(), "observed": Counter(), "inferred": Counter()}
    for rule in spec.rules:
        # The pages test no tie between reports but the reserve pair's.
        is_tie = any(each.report for each in addresses(rule.formula, (None, rule.section)))
        if rule.recomputes and (report in PARTNERS or not is_tie):
            rules[rule.basis][header_key(spec.sections[rule.section].columns[rule.column].header)] += 1
    assert not rules["observed"] - verified - Counter(map(header_key, BEYOND_THE_PAGES.get(report, ())))
    assert not verified - rules["observed"] - rules["documented"]
    assert not others - rules["inferred"] - rules["documented"]


# One wrong cell at a time, for each formula on the pages.

# A small error is $1 or 0.05 MWh: by the file's units row, one of a count, and 0.05 of a price or a percentage.
SMALL = {"$": 1, "Number": 1, "kWh": 50}
LONGEST = {"SD_DAASDT", "SR_DANCPCSTLMNTSUM", "SR_RTNCPCSTLMNTSUM"}
# The columns whose formulas the samples cannot verify, but a document gives.
DOCUMENTED = {
    "SR_DALOCSUM": {"Day Ahead Demand Reduction Obligation"},
    "TR_SCH2TP": {"Submitted FTR Auction Bids Dollars", "Cleared FTR Auction Bids Dollars"},
}


def plant(shared, folder, sample, report, formulas, size, **options):
    """For each formula, a cell that was made wrong and the finding on it, or None. Each error has a file to itself.

    A column's formulas that cover the same rows share one error. In the samples with most sections, each formula has
    its own, in a file cut down to the sections that it names: that is quicker, and leaves fewer rules to catch it.
    """
    edited, chance = sample(report), random.Random(report)
    # With its trailer as it is, sums over the rows that were cut from a sample are not checked.
    edited.recount()
    partners = [sample(each) for each in PARTNERS.get(report, ())]
    listed, planted, cells = Page(shared, report).disagreements(), {}, []
    for formula in formulas:
        column, rows = formula.column, formula.tested_rows(edited)
        cut = report in LONGEST
        place = (formula.section, column, len(rows), formula.text if cut else "")
        if place not in planted:
            chance.shuffle(rows)
            rows.sort(key=lambda row, column=column: row.number(column) == 0)
            row = next((row for row in rows if (row.line, column) not in listed), rows[0])
            printed, small = row[column], Decimal(SMALL.get(edited.unit(formula.section, column), "0.05"))
            error = small if size == "small" else 100 + abs(int(row.number(column))) // 5
            row.add(column, chance.choice([-1, 1]) * error)
            files = (edited.only(formula.sections) if cut else edited, *partners)
            path, *_ = [each.write(folder, customer=len(planted) + 1) for each in files]
            planted[place] = (path.name, row.line, column, row.number(column))
            row[column] = printed
        cells.append(planted[place])
    found = mismatches(check([folder], **options))
    by_cell = {(Path(each.file).name, each.line, each.column, each.reported): each for each in found}
    return [(cell[1:], by_cell.get(cell)) for cell in cells]


@pytest.mark.slow
@pytest.mark.parametrize("size", ["large", "small"])
@pytest.mark.parametrize("report", REPORTS)
def test_an_error_planted_for_each_verified_formula_is_found(shared, tmp_path, sample, report, size):
    """There are no misses to list, of either size: each is an error at its own line and column, and is the cause."""
    formulas = [each for each in Page(shared, report).formulas if each.status == "Verified"]
    outcomes = plant(shared, tmp_path, sample, report, formulas, size)
    assert [cell for cell, found in outcomes if not found or found.severity != "error" or found.knock_on] == []


@pytest.mark.slow
@pytest.mark.parametrize("report", REPORTS)
def test_an_error_that_no_sample_verifies_is_a_warning_unless_it_is_documented(shared, tmp_path, sample, report):
    formulas, printed = Page(shared, report).formulas, sample(report)
    firm = {(each.section, each.column) for each in formulas if each.status == "Verified"}
    guesses = [each for each in formulas if (each.section, each.column) not in firm and each.tested_rows(printed)]
    if guesses:
        outcomes = plant(shared, tmp_path, sample, report, guesses, "large", parameters=FITTED)
        assert [cell for cell, found in outcomes if not found] == []
        assert {cell[1] for cell, found in outcomes if found.severity == "error"} == DOCUMENTED.get(report, set())
