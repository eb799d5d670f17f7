"""A report that the ISO has revised: new columns, columns before their dates, and two days' layouts."""

import pytest
from small_report import small_report, small_spec
from support import serious, write

import tieout

COLUMNS = """
mwh = { header = "MWh", unit = "MWh" }
price = { header = "Price", unit = "$/MWh", exact = true }
energy = { header = "Energy", unit = "$", formula = "mwh * price" }
fee = { header = "Fee", unit = "$" }
amount = { header = "Amount", unit = "$", formula = "energy + fee", kind = "total" }
"""
REVISED = "Unit,MWh,Price,Energy,Fee,Amount,New"
NEW_COLUMN = ("unknown_column", 5, "New")


def checked(tmp_path, header, *rows):
    return tieout.check(small_report(tmp_path, header, *rows), specs=small_spec(tmp_path, COLUMNS))


def rows(*amounts_and_new):
    """10 MWh at $60 and a fee of $5 come to -605."""
    return [f"U{at},-10,60,-600,-5,{amount},{new}" for at, (amount, new) in enumerate(amounts_and_new)]


@pytest.mark.parametrize("new", [-10, 10])
def test_a_new_column_that_equals_the_gap_explains_it(tmp_path, new):
    result = checked(tmp_path, REVISED, *rows(*[(-615, new)] * 4))
    assert serious(result) == [NEW_COLUMN, ("layout_change", 7, "Amount")]
    assert (result.exit_code, result.net_impact, result.unconfirmed_impact, result.unpriced) == (0, 0, 0, 0)
    assert tieout.dispute(result, tmp_path / "request") is None


def test_two_new_columns_explain_it_together(tmp_path):
    result = checked(tmp_path, f"{REVISED},Newer", *rows(*[(-615, "-7,-3")] * 4))
    assert (result.exit_code, result.net_impact, result.unpriced) == (0, 0, 0)


def test_a_gap_beyond_the_new_column_is_not_priced(tmp_path):
    result = checked(tmp_path, REVISED, *rows((-615, -10), (-615, -10), (-715, -10)))
    assert (result.net_impact, result.unpriced) == (0, 1)


def test_a_new_quantity_that_may_be_billed_establishes_nothing_even_when_inferred_rules_count(tmp_path):
    path = small_report(tmp_path, REVISED, *(f"U{at},-10,60,-720,-5,-725,-2" for at in range(4)))
    result = tieout.check(path, specs=small_spec(tmp_path, COLUMNS), include_inferred=True)
    assert (result.net_impact, result.unpriced) == (0, 4)


@pytest.mark.parametrize(
    "figures",
    [[(-615, -10), (-615, -10), (-705, 0)], [(-605, -10)] * 4 + [(-705, -10)], [(-605, 0), (-705, "")]],
    ids=["none on that row", "the other rows leave it out", "no figures"],
)
def test_an_error_that_it_cannot_explain_stands(tmp_path, figures):
    assert checked(tmp_path, REVISED, *rows(*figures)).net_impact == 100


def test_a_gap_equal_to_a_column_that_other_rows_leave_out_is_not_priced(tmp_path):
    result = checked(tmp_path, REVISED, *rows(*[(-605, -10)] * 4, (-615, -10)))
    assert (result.net_impact, result.unpriced) == (0, 1)


def test_a_new_column_of_text_is_only_a_note(tmp_path):
    result = checked(tmp_path, REVISED, *rows((-705, "east")))
    assert (serious(result), result.net_impact) == ([("mismatch", 7, "Amount")], 100)


def test_an_invoice_line_that_may_bill_the_new_column_is_not_priced(tmp_path):
    report = small_report(tmp_path, REVISED, *rows((-605, -10)))
    invoice = write(tmp_path / "invoice.csv", "Line Item,From,To,Amount\nInvented Energy,2025-06-03,2025-06-03,615\n")
    result = tieout.invoice(invoice, report, specs=small_spec(tmp_path, COLUMNS))
    assert (result.net_impact, result.unpriced) == (0, 1)


@pytest.mark.parametrize(("fee", "findings"), [("-5", [("outside_column_dates", 7, "Fee")]), ("0", []), ("", [])])
def test_figures_before_a_columns_date_are_a_finding(tmp_path, fee, findings):
    specs = small_spec(tmp_path, COLUMNS.replace('"Fee", ', '"Fee", from = 2026-01-01, blank = "zero", '))
    path = small_report(tmp_path, "Unit,MWh,Price,Energy,Fee,Amount", f"A,-10,60,-600,{fee},{-600 + int(fee or 0)}")
    assert serious(tieout.check(path, specs=specs)) == findings


def test_diff_compares_only_the_layouts_of_two_days(tmp_path):
    specs = small_spec(tmp_path, COLUMNS)
    old = small_report(tmp_path / "old", "Unit,MWh,Price,Energy,Fee,Amount", "A,-1,60,-60,-5,-65")

    def next_day(header, row):
        text = small_report(tmp_path / "new", header, row).read_text()
        return write(tmp_path / "next.csv", text.replace("20250603", "20250604").replace("06/03", "06/04"))

    result = tieout.diff(old, next_day(REVISED, *rows((-615, -10))), specs=specs)
    assert (result.exit_code, list(result.changes), result.net_change) == (1, [], 0)
    assert [each.message for each in result.findings if each.code == "layout_change"] == [
        'In the rows section, "New" was added.'
    ]
    with pytest.raises(tieout.TieoutError, match="layouts are the same"):
        tieout.diff(old, next_day("Unit,MWh,Price,Energy,Fee,Amount", "A,-2,60,-120,-5,-125"), specs=specs)


ESTIMATED = """
mwh = { header = "MWh", unit = "MWh" }
price = { header = "Price", unit = "$/MWh" }
amount = { header = "Amount", unit = "$", formula = "mwh * price", kind = "estimate", allowance = 5, reason = "finer" }
"""


def test_a_billed_figure_beyond_its_estimate_is_not_priced(tmp_path):
    path = small_report(tmp_path, "Unit,MWh,Price,Amount", "A,-10,60,-50600", "B,-10,60,-603")
    result = tieout.check(path, specs=small_spec(tmp_path, ESTIMATED))
    assert (result.unpriced, "not priced" in repr(result)) == (1, True)


def test_diff_puts_a_change_at_a_price_that_prints_as_zero_down_to_the_quantity(tmp_path):
    """At $0.0033, 60 MWh cost $0.20 and 10 MWh $0.03."""
    old = small_report(tmp_path, "Unit,MWh,Price,Amount", "A,-60,0.00,-0.20")
    new = small_report(tmp_path, "Unit,MWh,Price,Amount", "A,-10,0.00,-0.03", issued="25")
    result = tieout.diff(old, new, specs=small_spec(tmp_path, ESTIMATED))
    assert [(cause.kind, str(cause.amount)) for cause in result.causes] == [("quantity", "0.17")]
    assert "unexplained" not in [each.code for each in result.findings]
