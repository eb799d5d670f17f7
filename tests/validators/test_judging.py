"""The engine against the oracle, on random formulas and figures."""

import tempfile
from collections import Counter
from dataclasses import asdict
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import oracle
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import serious, text_of, write

import tieout
from tieout.examples.mis import printed

PRECISION = {"a": 3, "b": 2, "c": None, "d": 4}
SPEC = """
report = "TRIAL"
layout = "table"
basis = "documented"
[sections.rows]
key = ["name"]
[sections.rows.columns]
name = {{ header = "Name" }}
a = {{ header = "Alpha", decimals = 3 }}
b = {{ header = "Beta", decimals = 2 }}
c = {{ header = "Gamma", decimals = 2, exact = true }}
d = {{ header = "Delta", decimals = 4 }}
y = {{ header = "Result", decimals = 2, formula = "{}" }}
"""

leaves = st.sampled_from([*PRECISION, *PRECISION, Fraction(100), Fraction(1, 2), Fraction(12)])
formulas = st.recursive(
    leaves,
    lambda inner: (
        st.tuples(st.sampled_from(["+", "-", "*", "*", "/", "min", "max"]), inner, inner)
        | st.tuples(st.just("abs"), inner)
    ),
    max_leaves=5,
)
# Coarse figures give ties and zeros, where floats go wrong, and fine ones give ordinary rounding.
figures = st.builds(Fraction, st.integers(-400, 400), st.sampled_from([1, 2, 8, 200, 2000])) | st.builds(
    Fraction, st.integers(-(10**8), 10**8), st.just(10**6)
)
true_rows = st.lists(st.fixed_dictionaries(dict.fromkeys(PRECISION, figures)), min_size=1, max_size=12)


def as_printed(true):
    return {name: oracle.rounded(true[name], decimals or 2) for name, decimals in PRECISION.items()}


def honest(formula, rows):
    """Each row's printed operands, and the result that was worked out before they were rounded."""
    found = []
    for true in rows:
        cells = as_printed(true)
        try:
            result = oracle.rounded(oracle.value(formula, true | {"c": cells["c"]}), 2)
            largest = max(map(abs, oracle.allowed(formula, cells, PRECISION, 2)))
        except oracle.NoDivisorError:
            result, largest = Fraction(0), 0
        if largest < 10**11:
            found.append((cells, result))
    assume(found)
    return found


def check(formula, rows, rewrite=lambda table: table):
    table = [["Name", "Alpha", "Beta", "Gamma", "Delta", "Result"]]
    for at, (cells, result) in enumerate(rows):
        table.append(
            [f"row {at}", *(printed(value, PRECISION[name] or 2) for name, value in cells.items()), printed(result, 2)]
        )
    with tempfile.TemporaryDirectory() as folder:
        spec = write(Path(folder, "trial.toml"), SPEC.format(oracle.text(formula)))
        return tieout.check(write(Path(folder, "trial.csv"), text_of(rewrite(table))), specs=spec)


@pytest.mark.slow
@settings(max_examples=150)
@given(formulas, true_rows)
def test_honestly_rounded_figures_are_never_a_discrepancy(formula, rows):
    rows = honest(formula, rows)
    rows = [row for row in rows if oracle.outcome(formula, row[0], PRECISION, row[1], 2) != "not_checked"]
    assume(rows)
    result = check(formula, rows)
    assert serious(result) == []
    assert result.files[0].cells.discrepancy == result.files[0].cells.not_checked == 0


@pytest.mark.slow
@settings(max_examples=150)
@given(formulas, true_rows, st.data())
def test_outcomes_and_amounts_are_the_oracles_and_add_up(formula, rows, data):
    nudges = st.sampled_from([0, 0, 1, -1, 2, -2, 7, -300])
    rows = [(cells, result + Fraction(data.draw(nudges), 100)) for cells, result in honest(formula, rows)]
    outcomes = [oracle.outcome(formula, cells, PRECISION, result, 2) for cells, result in rows]
    result = check(formula, rows)
    counts = asdict(result.files[0].cells)
    assert {name: count for name, count in counts.items() if count} == Counter(outcomes)
    assert sum(counts.values()) == len(rows)
    wrong = [(at + 2, *rows[at]) for at, outcome in enumerate(outcomes) if outcome == "discrepancy"]
    expected = [(line, oracle.rounded(oracle.value(formula, cells), 2), shown) for line, cells, shown in wrong]
    found = [each for each in result.findings if each.code == "mismatch"]
    assert [(each.line, each.expected, each.difference) for each in found] == [
        (n, e, e - shown) for n, e, shown in expected
    ]


@settings(max_examples=100)
@given(formulas, true_rows, st.booleans())
def test_the_first_cent_beyond_the_allowance_is_a_discrepancy_and_the_last_within_is_not(formula, rows, upward):
    cells, _ = honest(formula, rows)[0]
    try:
        low, high = oracle.allowed(formula, cells, PRECISION, 2)
    except oracle.NoDivisorError:
        assume(False)
    inside = Fraction(high * 100 // 1, 100) if upward else -Fraction(-low * 100 // 1, 100)
    outside = inside + Fraction(1 if upward else -1, 100)
    assert serious(check(formula, [(cells, inside), (cells, outside)])) == [("mismatch", 3, "Result")]


@settings(max_examples=60)
@given(formulas, true_rows, st.randoms(use_true_random=False))
def test_row_order_column_order_and_trailing_zeros_change_nothing(formula, rows, random):
    rows = [(cells, result + Fraction(at % 3, 100)) for at, (cells, result) in enumerate(honest(formula, rows))]

    def resave(table):
        columns, body = random.sample(range(6), 6), random.sample(table[1:], len(table) - 1)
        zeros = random.choice([lambda cell: cell + "000", lambda cell: cell.rstrip("0").rstrip(".")])
        return [[zeros(row[at]) if "." in row[at] else row[at] for at in columns] for row in [table[0], *body]]

    def verdicts(result):
        return result.files[0].cells, sorted((str(each.key), each.code, each.message) for each in result.findings)

    assert verdicts(check(formula, rows, resave)) == verdicts(check(formula, rows))


GROUPED = """
report = "GROUPED"
layout = "mis"
basis = "documented"
[sections.totals]
key = ["group"]
[sections.totals.columns]
group = {{ header = "Group" }}
total = {{ header = "Total", unit = "$", formula = "{}(parts.amount)", kind = "{}" }}
[sections.parts]
key = ["group", "part"]
[sections.parts.columns]
group = {{ header = "Group" }}
part = {{ header = "Part" }}
amount = {{ header = "Amount", unit = "$" }}
"""
GATHERS = {
    "sum": sum,
    "min": min,
    "max": max,
    "mean": lambda values: sum(values) / len(values),
    "median": lambda values: (sorted(values)[len(values) // 2] + sorted(values)[(len(values) - 1) // 2]) / 2,
}


@settings(max_examples=100)
@given(
    st.sampled_from(list(GATHERS)),
    st.sampled_from(["rounded", "total"]),
    st.lists(
        st.tuples(st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=9), st.integers(-5, 5)),
        min_size=1,
        max_size=5,
    ),
)
def test_gathered_figures_follow_the_oracle(function, kind, groups):
    gather, totals, parts, outcomes = GATHERS[function], [], [], Counter()
    for at, (amounts, nudge) in enumerate(groups):
        values, slack = [Fraction(amount, 100) for amount in amounts], oracle.half(2) * (kind == "rounded")
        right = oracle.rounded(gather(values), 2)
        shown = right + Fraction(nudge, 100)
        low, high = (gather([value + sign * slack for value in values]) + sign * oracle.half(2) for sign in (-1, 1))
        outcomes["exact" if shown == right else "rounding" if low <= shown <= high else "discrepancy"] += 1
        totals.append(["D", f"g{at}", printed(shown, 2)])
        parts += [["D", f"g{at}", f"p{part}", printed(value, 2)] for part, value in enumerate(values)]
    rows = [
        ["C", "GROUPED_000000001_2025010100_20250103000000.CSV"],
        ["H", "Group", "Total"],
        ["H", "String", "$"],
        *totals,
    ]
    rows += [
        ["H", "Group", "Part", "Amount"],
        ["H", "String", "String", "$"],
        *parts[::-1],
        ["T", f"{len(totals + parts)} lines"],
    ]
    with tempfile.TemporaryDirectory() as folder:
        spec = write(Path(folder, "grouped.toml"), GROUPED.format(function, kind))
        result = tieout.check(write(Path(folder, "grouped.csv"), text_of(rows)), specs=spec)
    assert {name: count for name, count in asdict(result.files[0].cells).items() if count} == outcomes


@pytest.mark.parametrize(
    ("a", "c", "right"),
    [("1.005", "1", "1.01"), ("-1.005", "1", "-1.01"), ("0.285", "1", "0.29"), ("8.345", "11", "91.80")],
)
def test_a_half_cent_rounds_away_from_zero_where_floats_would_not(a, c, right):
    cells = {"a": Fraction(a), "b": Fraction(0), "c": Fraction(c), "d": Fraction(0)}
    result = check(("*", "a", "c"), [(cells, Fraction(right)), (cells, Fraction(0))])
    assert result.files[0].cells.exact == 1
    assert [each.expected for each in result.findings] == [Decimal(right)]
