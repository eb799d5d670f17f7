"""The registry of finding codes: each code in it is provoked by a test, and none outside it can be raised."""

import ast
import re
from pathlib import Path

import pytest
from support import write

import tieout
from tieout.templates.codes_page import codes_page
from tieout.validators.fill.command import fill
from tieout.validators.findings.codes import CODES
from tieout.validators.findings.finding import Finding
from tieout.workspace.settings import Settings

TESTS = Path(__file__).parents[1]
STORED = TESTS / "released"

# The codes that released/test_released_codes.py has no case for, and the test that provokes each.
PROVOKED_BY = {
    "counted_elsewhere": "test_an_error_that_own_data_sets_anew_is_taken_out_of_the_totals_once",
    "crash": "test_an_executor_that_takes_no_work_is_a_reported_failure",
    "days_skipped": "test_days_between_two_invoices",
    "estimate_differs": "test_estimate",
    "long_interval": "test_a_lost_row_of_prices_is_not_covered_by_the_next",
    "missing_invoice": "test_a_statement_that_was_not_downloaded_is_named_and_is_no_claim",
    "not_filled": "test_a_blank_that_cannot_be_computed_is_not_filled",
    "possible_reissue": "test_an_invoice_that_repeats_another_with_a_line_put_right_may_be_a_reissue",
    "other_report": "test_a_line_that_ties_to_any_whole_report_of_its_run_is_tied_and_the_ledger_follows_it",
    "out_of_balance": "test_an_account_that_does_not_balance_establishes_nothing",
    "outside_column_dates": "test_figures_before_a_columns_date_are_a_finding",
    "advisory_prices": "test_an_advisory_tail_is_not_settled_on",
    "prices_disagree": "test_an_hour_on_which_two_files_disagree_has_no_figure",
    "prices_replaced": "test_the_higher_version_counts_whichever_file_has_it",
    "prices_not_used": "test_preliminary_prices_are_named_and_not_used",
    "through_inferred": "test_own_data_that_is_priced_by_an_inferred_rule_says_so",
    "total_load": "test_with_no_zones_the_total_is_tied_and_nothing_is_priced",
}


def released_cases():
    """The codes that begin a case, as in ("copy", "note", "check A B")."""
    tree = ast.parse((TESTS / "released/test_released_codes.py").read_text("utf-8"))
    cases = (node for node in ast.walk(tree) if isinstance(node, ast.Tuple) and len(node.elts) >= 3)
    firsts = {case.elts[0].value for case in cases if isinstance(case.elts[0], ast.Constant)}
    return {word for word in firsts if word in CODES}


def test_every_code_is_provoked():
    assert released_cases() | PROVOKED_BY.keys() == CODES.keys()
    blocks = [block for path in TESTS.rglob("test_*.py") for block in path.read_text("utf-8").split("\n\n\n")]
    for code, test in PROVOKED_BY.items():
        assert any(f"def {test}(" in block and f'"{code}"' in block for block in blocks), code


def test_a_code_that_is_not_registered_cannot_be_raised():
    with pytest.raises(ValueError, match=re.escape("codes.toml")):
        Finding("brand_new_code", "note", "a.csv", "Something new.")


def test_the_manuals_page_is_current():
    assert (TESTS.parent / "docs/reference/findings.md").read_text("utf-8") == codes_page()


def test_a_blank_that_cannot_be_computed_is_not_filled(tmp_path):
    text = (STORED / "worksheets/ercot-exposure.csv").read_text().replace("RTSPP,$31.40", "RTSPP,")
    filled = fill(str(write(tmp_path / "a.csv", text)), Settings())
    assert {finding.code for finding in filled.not_filled} == {"not_filled"}


def test_own_data_that_is_priced_by_an_inferred_rule_says_so(tmp_path):
    spec = (STORED / "specs/xx_energy.toml").read_text().replace('basis = "observed"', 'basis = "inferred"')
    write(tmp_path / "xx_energy.toml", spec)
    result = tieout.shadow(list(STORED.glob("reports/XX_ENERGY_*")), STORED / "own/meters.csv", specs=[tmp_path])
    assert "through_inferred" in {finding.code for finding in result.findings}
