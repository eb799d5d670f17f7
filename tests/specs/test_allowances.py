"""An allowance lets a figure be off by what it states, and not by a cent more."""

from decimal import Decimal

import pytest
from small_report import small_report, small_spec
from support import causes

import tieout


@pytest.mark.parametrize("allowance", ["0.10", '"mwh / 100"'])
def test_a_figure_just_beyond_an_allowance_is_found(allowance, tmp_path):
    columns = f"""
    mwh = {{ header = "Quantity", unit = "MWh", exact = true }}
    amount = {{ header = "Amount", unit = "$", formula = "mwh * 40", allowance = {allowance}, reason = "invented" }}
    """
    path = small_report(tmp_path, "Unit,Quantity,Amount", "A,10,399.89", "B,10,399.90", "C,10,400.10", "D,10,400.11")
    assert causes(tieout.check(path, specs=small_spec(tmp_path, columns))) == [(7, "Amount"), (10, "Amount")]


def failing(result, column):
    return [each.line for each in result.findings if each.code == "mismatch" and each.column == column]


@pytest.mark.parametrize(
    ("charge", "found"), [("-38.80", True), ("-38.79", False), ("-38.73", False), ("-38.72", True)]
)
def test_a_zones_reserve_charge_may_be_three_cents_off(charge, found, sample, tmp_path):
    column, charges = "Load Zone Real-Time Reserve Charge", sample("SR_RSVCHARGE2")
    # The sample's widest gap: its quantity and rate give -38.7595.
    row = charges.row(3, {column: "-38.79"}).update({column: charge})
    assert failing(tieout.check(charges.write(tmp_path)), column) == ([row.line] if found else [])


@pytest.mark.parametrize(
    ("last_hour", "share", "cents_allowed"),
    [("01", 50, 1), ("03", 50, 2), ("06", 50, 3), ("24", 50, 12), ("24", 100, 1)],
)
def test_a_joint_owners_credit_may_be_half_a_cent_off_for_each_hour(last_hour, share, cents_allowed, sample, tmp_path):
    """That is on top of the rounding that any figure has, which is all that a sole owner gets."""
    column, payments = "Participant Share Real-Time NCPC Credit", sample("SD_RTNCPCPYMT").only({1})
    first, *others = payments.rows(1)
    payments.remove(others)
    # So small that the rounding of the printed share adds nothing.
    first.update(dict.fromkeys(("Real-Time NCPC Dispatch Credit", "Real-Time NCPC Asset Credit"), 100))
    first.update({"Settlement Period Start": "09/15/2014 01", "Settlement Period End": f"09/15/2014 {last_hour}"})
    found = []
    for cents in (cents_allowed, cents_allowed + 1):
        first.update({"Ownership Share": share, column: share + Decimal(cents) / 100})
        found.append(failing(tieout.check(payments.recount().write(tmp_path)), column))
    assert found == [[], [first.line]]
