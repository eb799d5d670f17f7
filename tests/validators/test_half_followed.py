"""An error that moves two line items has no figure while the report that leads to one of them is missing."""

import shutil
from decimal import Decimal
from pathlib import Path

import tieout
from tieout import examples

REPORTS = Path(examples.__file__).parent / "reports"


def day_ahead_errors(folder, day):
    result = tieout.check(folder)
    causes = [
        error for error in result.findings if error.severity == "error" and not (error.knock_on or error.repeat_of)
    ]
    return [error for error in causes if error.report == "SR_DALOCSUM" and error.date.day == day]


def without_real_time_locations(tmp_path):
    return shutil.copytree(REPORTS, tmp_path / "r", ignore=shutil.ignore_patterns("SR_RTLOCSUM*"))


def test_a_day_ahead_quantity_is_not_priced_without_the_report_of_its_real_time_side(tmp_path):
    errors = day_ahead_errors(without_real_time_locations(tmp_path), 3)
    assert [(error.impact, error.impact_kind) for error in errors] == [(None, "not_priced")] * 2
    assert all("add SR_RTLOCSUM" in error.why_not_priced for error in errors)


def test_a_day_ahead_charge_has_no_real_time_side_and_keeps_its_figure(tmp_path):
    (error,) = day_ahead_errors(without_real_time_locations(tmp_path), 2)
    assert (error.impact, error.impact_kind) == (Decimal("1234.56"), "established")
