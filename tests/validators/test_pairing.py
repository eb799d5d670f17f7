"""Which version of one report is checked against which version of another."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from support import reports, save, serious

import tieout
from tieout.examples.market import WIND

FIRST = datetime(2025, 6, 7, 12)
MONDAY = datetime(2025, 6, 9, 12)
MORE_OUTPUT = {("rt_generation", "07", f"101/{WIND}"): 10}
MORE_CLEARED = {("da_generation", "07", f"101/{WIND}"): 10}


def issue(folder, report, version, shifts=None):
    (path,) = save(folder, {report: replace(reports(shifts=shifts)[report], version=version)})
    return str(path)


def partners(result, path):
    return next(file.paired_with for file in result.files if file.path == path)


@pytest.mark.parametrize("hours", [-71, 71])
def test_reports_up_to_three_days_apart_are_one_run(hours, tmp_path):
    detail = issue(tmp_path, "SR_RTLOCSUM", FIRST)
    summary = issue(tmp_path, "SR_RTCUSTSUM", FIRST + timedelta(hours=hours))
    result = tieout.check(tmp_path)
    assert (partners(result, summary), serious(result)) == ({"SR_RTLOCSUM": detail}, [])


@pytest.mark.parametrize("hours", [-48 - 73, 73, 20 * 24])
def test_a_summary_is_not_held_against_the_detail_of_another_run(hours, tmp_path):
    issue(tmp_path, "SR_RTLOCSUM", MONDAY)
    summary = issue(tmp_path, "SR_RTCUSTSUM", MONDAY + timedelta(hours=hours), MORE_OUTPUT)
    result = tieout.check(tmp_path)
    assert (partners(result, summary), result.exit_code, result.net_impact) == ({}, 0, 0)


def test_a_reissued_detail_belongs_to_the_reissued_summary_alone(tmp_path):
    """The first run's detail was not downloaded, and the second run came within the three days."""
    again = FIRST + timedelta(days=2)
    first_summary = issue(tmp_path, "SR_RTCUSTSUM", FIRST)
    detail = issue(tmp_path, "SR_RTLOCSUM", again, MORE_OUTPUT)
    summary = issue(tmp_path, "SR_RTCUSTSUM", again + timedelta(minutes=3), MORE_OUTPUT)
    result = tieout.check(tmp_path)
    assert (partners(result, first_summary), partners(result, summary)) == ({}, {"SR_RTLOCSUM": detail})
    assert (result.exit_code, result.net_impact) == (0, 0)


def test_the_standing_version_is_the_last_one_issued_before(tmp_path):
    issue(tmp_path, "SR_DALOCSUM", FIRST)
    standing = issue(tmp_path, "SR_DALOCSUM", FIRST + timedelta(days=60), MORE_CLEARED)
    real_time = issue(tmp_path, "SR_RTLOCSUM", FIRST + timedelta(days=120), MORE_CLEARED)
    issue(tmp_path, "SR_DALOCSUM", FIRST + timedelta(days=180))
    result = tieout.check(tmp_path)
    assert (partners(result, real_time), result.exit_code) == ({"SR_DALOCSUM": standing}, 0)
