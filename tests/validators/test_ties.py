"""Figures that fall on a half cent, or so near one that floats cannot tell."""

from dataclasses import asdict
from decimal import Decimal

import pytest
from support import write

import tieout
from tieout.validators.engine import judge

SPEC = """
report = "TIES"
layout = "table"
basis = "documented"
sections.rows.key = ["name", "part"]
[sections.rows.columns]
name.header = "Name"
part.header = "Part"
a = { header = "Alpha", decimals = 3, exact = true }
b = { header = "Beta", decimals = 2, exact = true }
[sections.rows.columns.y]
header = "Result"
decimals = 2
"""


def outcomes(folder, formula, rows, more=""):
    """Each of `rows` is Alpha, Beta and Result. `more` has the rule's other keys."""
    lines = ["Name,Part,Alpha,Beta,Result", *(f"one,{at},{row}" for at, row in enumerate(rows))]
    spec = write(folder / "ties.toml", f'{SPEC}formula = "{formula}"\n{more}')
    result = tieout.check(write(folder / "ties.csv", "\n".join(lines)), specs=spec)
    return {name: count for name, count in asdict(result.files[0].cells).items() if count}


@pytest.mark.parametrize(
    ("formula", "row", "outcome"),
    [
        ("a * b", "1.250,40.02,50.03", "exact"),
        ("a * b", "-1.250,40.02,-50.03", "exact"),
        ("a * b", "1.250,40.02,50.02", "rounding"),
        ("a * b", "-1.250,40.02,-50.02", "rounding"),
        ("a * b", "0.005,1,0", "rounding"),
        ("a * b", "0.005,1,-0.01", "discrepancy"),
        # 50.02499999999600 and 50.02500000000400: the operands have more decimals than their columns declare.
        ("a * b", "1.2499999999999,40.02,50.03", "discrepancy"),
        ("a * b", "1.2500000000001,40.02,50.02", "discrepancy"),
        ("a * b", "1.250,40.02,50.0300000000001", "discrepancy"),
        # 9,999,999,999.99499, where the floats' error is larger than the product's last decimal.
        ("a * b", "999999999999.499,0.01,10000000000.00", "discrepancy"),
        ("a * b / 12", "1.500,40.04,5.01", "exact"),
        ("a * b / 12", "1.500,40.04,5.00", "rounding"),
        ("a * b / (12 if a > 1 else 7)", "1.500,40.04,5.01", "exact"),
        ("a * b / (12 if a > 1 else 7)", "1.500,40.04,5.00", "rounding"),
        ("a / 0.4 - b", "0.010,1.00,-0.98", "exact"),
        ("a / b", "0.015,3.00,0.01", "exact"),
        ("max(a, b) * 0.99999999999999", "1.005,0.00,1.01", "discrepancy"),
    ],
)
def test_a_tie_rounds_away_from_zero_and_a_near_one_is_no_tie(tmp_path, formula, row, outcome):
    assert outcomes(tmp_path, formula, [row]) == {outcome: 1}


def test_ties_that_are_rightly_rounded_need_no_fractions(tmp_path, monkeypatch):
    monkeypatch.delattr(judge, "fractions")
    # Odd eighths of an MWh at these prices end in half a cent.
    pairs = [
        (Decimal(eighths) / 8, Decimal(dollars) + Decimal("0.04")) for eighths in (1, 803) for dollars in (0, 8, 96)
    ]
    rows = [f"{mwh},{price},{mwh * price + Decimal('0.005')}" for mwh, price in pairs]
    assert outcomes(tmp_path, "a * b", rows) == {"exact": 6}


@pytest.mark.parametrize(
    ("function", "allowance", "parts", "result", "outcome"),
    [
        ("sum", "0.005", ("0.10", "0.20"), "0.31", "rounding"),
        ("sum", "0.005", ("0.10", "0.20"), "0.29", "rounding"),
        ("sum", "0.005", ("0.10", "0.20"), "0.32", "discrepancy"),
        ("sum", "0.005", ("0.10", "0.19999999999999"), "0.31", "discrepancy"),
        ("sum", "0.00499999999999", ("0.10", "0.20"), "0.31", "discrepancy"),
        ("sum", "0.005", ("0.10", "0.20"), "0.31000000000001", "discrepancy"),
        ("mean", "0", ("0.10", "0.21"), "0.16", "exact"),
        ("mean", "0", ("0.10", "0.21"), "0.15", "rounding"),
        ("mean", "0", ("0.10", "0.20999999999999"), "0.16", "discrepancy"),
    ],
)
def test_a_total_on_its_limit_passes_and_one_a_hair_beyond_fails(tmp_path, function, allowance, parts, result, outcome):
    total = f'kind = "total"\nallowance = "{allowance}"\nreason = "rounded parts"'
    rows = [f"0,{part},{result}" for part in parts]
    assert outcomes(tmp_path, f"{function}(rows.b, by=[name])", rows, total) == {outcome: 2}


def test_a_condition_on_a_sum_of_zeros_needs_no_fractions(tmp_path, monkeypatch):
    monkeypatch.delattr(judge, "fractions")
    condition = 'when = "sum(rows.a, by=[part]) / 12 == 0"'
    assert outcomes(tmp_path, "b", ["0,1.00,1.00", "500.000,1.00,7.00"], condition) == {"exact": 1, "not_checked": 1}


def test_a_sum_that_is_zero_only_in_decimals_is_zero(tmp_path):
    # In floats, 0.1 + 0.2 - 0.3 is not zero.
    rows = ["0.100,1.00,1.00", "0.200,1.00,1.00", "-0.300,1.00,7.00"]
    assert outcomes(tmp_path, "b", rows, 'when = "sum(rows.a, by=[name]) == 0"') == {"exact": 2, "discrepancy": 1}
