"""What an error is worth, to the cent."""

from decimal import Decimal

import pytest
from small_report import small_report, small_spec
from support import causes

import tieout

THREE_METERS = """
read = { header = "Read", unit = "MWh", exact = true }
a = { header = "A", unit = "MWh", exact = true, formula = "read" }
b = { header = "B", unit = "MWh", exact = true, formula = "read" }
c = { header = "C", unit = "MWh", exact = true, formula = "read" }
amount = { header = "Amount", unit = "$", formula = "a + b + c" }
"""


@pytest.mark.parametrize(
    ("row", "cents"),
    [
        # At $1 a MWh, 10.4 + 10.3 + 10.2 cents are billed as 31, and 10.6 + 10.7 + 10.8 as 32.
        ("U,1,0.896,0.897,0.898,2.69", [11, 10, 10]),
        ("U,1,0.894,0.893,0.892,2.68", [10, 11, 11]),
        ("U,1,1.104,1.103,1.102,3.31", [-11, -10, -10]),
    ],
)
def test_the_odd_cent_goes_to_the_error_that_rounding_moved_most(row, cents, tmp_path):
    path = small_report(tmp_path, "Unit,Read,A,B,C,Amount", row)
    result = tieout.check(path, specs=small_spec(tmp_path, THREE_METERS))
    assert {each.column: each.impact * 100 for each in result.findings if each.impact} == dict(
        zip("ABC", cents, strict=True)
    )
    assert result.net_impact == 3 - Decimal(row.rpartition(",")[2]) == Decimal(sum(cents)) / 100


def test_the_causes_of_a_change_add_up_to_it(tmp_path):
    spec = small_spec(tmp_path, THREE_METERS.replace(', formula = "read"', ""))
    old = small_report(tmp_path, "Unit,Read,A,B,C,Amount", "U,1,1,1,1,3.00")
    new = small_report(tmp_path, "Unit,Read,A,B,C,Amount", "U,1,1.104,1.103,1.102,3.31", issued="25")
    result = tieout.diff(old, new, specs=spec)
    assert sum(cause.amount for cause in result.causes) == result.net_change == Decimal("0.31")


ROUNDED_PRICE = """
read = { header = "Read", unit = "MWh", exact = true }
mwh = { header = "Quantity", unit = "MWh", formula = "read" }
price = { header = "Price", unit = "$/MWh" }
amount = { header = "Amount", unit = "$", formula = "mwh * price" }
"""


@pytest.mark.parametrize(("amount", "owed"), [("40000.00", 0), ("40001.00", 0), ("40003.00", -4), ("40004.00", -4)])
def test_a_wrong_quantity_is_worth_money_only_if_the_amount_was_worked_out_from_it(amount, owed, tmp_path):
    """The price's rounding allows $5 either way, so the amount passes on 1,000 MWh and on the misprinted 1,000.1."""
    path = small_report(tmp_path, "Unit,Read,Quantity,Price,Amount", f"U,1000,1000.100,40.00,{amount}")
    result = tieout.check(path, specs=small_spec(tmp_path, ROUNDED_PRICE))
    assert (causes(result), result.net_impact) == ([(7, "Quantity")], owed)
