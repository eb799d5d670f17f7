"""A long sum or product is not a deep one. The specs and figures are invented."""

import pickle
import random
from fractions import Fraction

import pytest
from support import write

import tieout
from tieout.specs.calculation import read_calculation

SPEC = """
report = "TRIAL"
layout = "table"
basis = "documented"
source = "invented"
[sections.rows]
key = ["k"]
[sections.rows.columns]
k = {{ header = "K", type = "id" }}
a = {{ header = "A", unit = "$", exact = true }}
b = {{ header = "B", unit = "$", exact = true }}
half = {{ formula = "{half}" }}
total = {{ header = "Total", unit = "$", formula = "{formula}" }}
"""


def checked(tmp_path, formula, half="a"):
    spec = write(tmp_path / "trial.toml", SPEC.format(formula=formula, half=half))
    return tieout.check(write(tmp_path / "t.csv", "K,A,B,Total\n1,2,4,0.37\n"), specs=spec)


@pytest.mark.parametrize(
    ("formula", "right"),
    [
        ("+".join("a" * 96), 192),
        ("+".join("a" * 800), 1600),
        ("-".join("a" * 800), 2 - 799 * 2),
        ("a" + "-b-a+b" * 266, 2 - 266 * 2),
        ("b" + "*b/a/a" * 100, 4),
        ("b-(" + "+".join("a" * 100) + ")", -196),
        ("half+half", 1600),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_flat_formula_is_worked_out_and_written_as_it_was(tmp_path, formula, right):
    result = checked(tmp_path, formula, half="+".join("a" * 400))
    (finding,) = result.findings
    assert finding.expected == right
    if "half" not in formula:
        assert formula.upper().replace("*", "\u00d7") in finding.message.replace(" ", "")
    assert pickle.loads(pickle.dumps(finding)).expected == right


def test_more_than_800_terms_are_refused(tmp_path):
    with pytest.raises(tieout.SpecError, match="over 800 terms"):
        checked(tmp_path, "+".join("a" * 801))


def value_of(node):
    if not hasattr(node, "operands"):
        return Fraction(node.value)
    left, right = map(value_of, node.operands)
    return {"+": left + right, "-": left - right, "*": left * right}.get(node.operator, left / (right or 1))


@pytest.mark.parametrize("signs", ["+-", "*/", "++--*/"])
def test_regrouping_keeps_the_value_of_a_text_cells_arithmetic(signs):
    choose = random.Random(1).choice
    text = "7" + "".join(choose(signs) + choose("123456789") for _ in range(150))
    exact = "".join(f"Fraction({sign})" if sign.isdigit() else sign for sign in text)
    assert value_of(read_calculation(text)) == eval(exact)
