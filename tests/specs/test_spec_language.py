"""What a spec can say, and how one that is wrong is refused."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cli, reports, save, serious, write

import tieout
from tieout.specs import Library, SpecError
from tieout.specs.calculation import read_calculation
from tieout.specs.syntax import FormulaError, Scope, SectionView, parse

HEAD = """
report = "TRIAL"
layout = "table"
basis = "documented"
{}
[sections.rows]
key = ["day", "hour", "unit"]
[sections.rows.columns]
day = {{ header = "Day", type = "date" }}
hour = {{ header = "Hour", type = "hour_ending" }}
unit = {{ header = "Unit" }}
mw = {{ header = "Output", unit = "MW", exact = true, blank = "allowed" }}
"""
ROWS = ["2025-01-01,1,A,10", "2025-01-01,2,A,-4", "2025-01-01,3,A,0", "2025-01-01,1,B,7", "2025-01-02,1,B,3"]


def computed(tmp_path, rule, top="", rows=ROWS, **options):
    """What a rule gives on each row, read from the findings on a column that is 999 throughout."""
    spec = write(tmp_path / "trial.toml", HEAD.format(top) + f'y = {{ header = "Result", unit = "$", {rule} }}')
    table = write(tmp_path / "t.csv", "\n".join(["Day,Hour,Unit,Output,Result", *(f"{row},999" for row in rows)]))
    found = {each.line: each.expected for each in tieout.check(table, specs=spec, **options).findings}
    return [None if found.get(line) is None else float(found[line]) for line in range(2, len(rows) + 2)]


@pytest.mark.parametrize(
    ("formula", "right"),
    [
        ("-mw * 2 + 1", [-19, 9, 1, -13, -5]),
        ("max(0, min(mw, 5)) + abs(mw)", [15, 4, 0, 12, 6]),
        ("20 / mw", [2, -5, None, 2.86, 6.67]),
        ("0 if mw == 0 else 20 / mw", [2, -5, 0, 2.86, 6.67]),
        ("1 if unit == ' a ' and not mw < 0 else 2", [1, 2, 1, 2, 2]),
        ("1 if 2 <= hour <= 3 or mw + 0.1 + 0.2 == 3.3 else 0", [0, 1, 1, 0, 1]),
        ("sum(rows.mw, by=[unit])", [6, 6, 6, 10, 10]),
        ("sum(rows.mw, by=[], where=rows.mw > 0)", [20] * 5),
        ("sum(rows.mw, by=[day, unit], where=rows.hour <= hour)", [10, 6, 6, 7, 3]),
        ("max(rows.mw, by=[unit], where=rows.day > day - 1)", [10, 10, 10, 7, 3]),
        ("min(abs(rows.mw), by=[day], where=rows.mw != 0)", [4, 4, 4, 4, 3]),
        ("count(rows, by=[hour])", [2, 1, 1, 2, 1]),
        ("lookup(rows.mw, by=[day, hour], where=rows.unit == 'B')", [7, None, None, 7, 3]),
        ("lookup(rows.mw, by=[unit])", [None] * 5),
    ],
)
def test_formulas(tmp_path, formula, right):
    assert computed(tmp_path, f'formula = "{formula}"') == right


def test_a_blank_is_not_zero(tmp_path):
    rows = ["2025-01-01,1,A,", "2025-01-01,2,A,5", "2025-01-01,1,B,7"]
    assert computed(tmp_path, 'formula = "mw + 1"', rows=rows) == [None, 6, 8]
    assert computed(tmp_path, 'formula = "sum(rows.mw, by=[unit])"', rows=rows) == [None, None, 7]
    assert computed(tmp_path, 'formula = "1 if blank(mw) else mw"', rows=rows) == [1, 5, 7]


def test_a_rule_holds_only_on_its_rows_and_days(tmp_path):
    assert computed(tmp_path, 'formula = "mw", when = "mw > 5"') == [10, None, None, 7, None]
    dated = 'rules = [{ formula = "mw", before = 2025-01-02 }, { formula = "mw * 10", from = 2025-01-02 }]'
    assert computed(tmp_path, dated) == [10, -4, 0, 7, 30]


def test_a_parameter_comes_from_its_dates_or_the_user(tmp_path):
    rule, dated = (
        'formula = "mw * rate"',
        "parameters.rate.values = [{ value = 2, before = 2025-01-02 }, { value = 3, from = 2025-01-02 }]",
    )
    assert computed(tmp_path, rule, 'parameters.rate.title = "a rate"') == [None] * 5
    assert computed(tmp_path, rule, dated) == [20, -8, 0, 14, 9]
    assert computed(tmp_path, rule, dated, parameters={"rate": "0.5"}) == [5, -2, 0, 3.5, 1.5]
    with pytest.raises(tieout.TieoutError, match="no spec has a parameter 'rte'; did you mean 'rate'"):
        computed(tmp_path, rule, dated, parameters={"rte": 1})


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ('formula = "mww * 2"', "columns.y: section 'rows' has no column 'mww'; did you mean 'mw'?"),
        ('formula = "mw +"', "columns.y: the formula cannot be read"),
        ('formula = "summ(rows.mw)"', "no function 'summ'; did you mean 'sum'?"),
        ('formula = "rows.mw"', "has many rows"),
        ('formula = "mw * unit"', "'unit' is a text, but a number is needed"),
        ('formula = "sum(NO_SUCH.mw)"', "there is no spec for 'NO_SUCH'"),
        ('formula = "y + 1"', "formulas form a cycle: rows.y -> rows.y"),
        ('formula = "mw", when = "mw"', "a condition is needed"),
        ('formula = "mw", basis = "observd"', "did you mean 'observed'?"),
        ('formula = "mw", allowance = 1', "needs its 'reason'"),
        ('formula = "mw", kind = "estimate"', "an estimate needs an 'allowance'"),
        ('fromula = "mw"', "unknown key 'fromula'; did you mean 'formula'?"),
        ('formula = "mw", decimals = "two"', "key 'decimals'"),
        ('formula = "mw", aliases = ["output"]', "both match 'output'"),
        ('formula = "mw" formula', "not valid TOML"),
        (f'formula = "{"mw + " * 500}mw"', "longer than 2,000 characters"),
        (f'formula = "{"-" * 100}mw"', "nested more than 60 deep"),
    ],
)
def test_a_spec_error_names_the_file_and_the_place(tmp_path, rule, message):
    with pytest.raises(tieout.SpecError) as refusal:
        computed(tmp_path, rule)
    assert message in str(refusal.value)
    assert "trial.toml" in str(refusal.value)


@pytest.mark.parametrize(
    "formula",
    [
        "open('MARK', 'w')",
        "__import__('os').mkdir('MARK')",
        "mw.__class__",
        "[x for x in mw]",
        "(lambda: 1)()",
        "9 ** 9 ** 9",
        "f'{mw}'",
        "(mw := 1)",
        "1e999",
    ],
)
def test_a_spec_cannot_run_code(tmp_path, monkeypatch, formula):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(tieout.SpecError):
        computed(tmp_path, f'formula = "{formula}"')
    assert not (tmp_path / "MARK").exists()


def test_working_formulas_cannot_multiply_without_limit(tmp_path):
    doubling = "".join(f'w{n} = {{ formula = "{"+".join([f"w{n - 1}" if n else "mw"] * 20)}" }}\n' for n in range(7))
    with pytest.raises(tieout.SpecError, match="over 800 terms"):
        Library([write(tmp_path / "trial.toml", HEAD.format("") + doubling)])


SECTION = Library().spec("SD_RTLOAD").sections["assets"]
WORDS = [
    "reading",
    "assets",
    "assets.load",
    "sum",
    "count",
    "lookup",
    "max",
    "by=",
    "where=",
    "hour",
    "if",
    "else",
    "not",
    "1",
    "'a'",
    *"()[],+-*/<.= ",
]


@settings(max_examples=600)
@given(st.text(max_size=60) | st.lists(st.sampled_from(WORDS), max_size=14).map(" ".join))
def test_any_text_is_a_formula_or_a_clear_refusal(text):
    def find(report, name):
        if (report, name) != (None, "assets"):
            raise FormulaError("no such section")
        return SectionView(None, SECTION, {})

    try:
        outcome = parse(text, Scope(SectionView(None, SECTION, {}), find), "number")
    except FormulaError as refusal:
        outcome = str(refusal)
    assert outcome


@settings(max_examples=400)
@given(st.text(max_size=60) | st.text("0123456789.,()+-*/x$=: ", max_size=40))
def test_any_description_is_arithmetic_or_not_checked(text):
    assert read_calculation(text) is None or any(sign.isdigit() for sign in text)


def test_an_alias_takes_two_lines(tmp_path):
    files = reports()
    files["SD_RTLOAD"].row("assets", hour="05", asset="501")["load"] += 1
    (path,) = save(tmp_path, files, "SD_RTLOAD")
    write(path, path.read_text().replace("Ownership Share", "Owned Share"))
    warning = next(each for each in tieout.check(path).findings if each.code == "missing_column")
    assert '"Ownership Share" is missing' in warning.message
    assert 'nearest unknown header is "Owned Share"' in warning.message
    spec = write(
        tmp_path / "specs/alias.toml", 'extends = "SD_RTLOAD"\nsections.assets.columns.share.aliases = ["Owned Share"]'
    )
    assert serious(tieout.check(path, specs=spec.parent)) == [("mismatch", 19, "Share of Load Reading")]
    assert tieout.check(path).exit_code == 2


def test_a_changed_rule_replaces_the_built_in_one(tmp_path):
    files = reports()
    spec = write(
        tmp_path / "specs/rule.toml", 'extends = "SD_RTLOAD"\nsections.assets.columns.load.formula = "reading"'
    )
    result = tieout.check(save(tmp_path, files, "SD_RTLOAD"), specs=spec)
    assert {each.key["Asset ID"] for each in result.findings} == {"502", "503"}
    assert result.findings[0].expected == Decimal(
        str(float(files["SD_RTLOAD"].row("assets", hour="01", asset="502")["reading"]))
    )


def test_lint_passes_the_built_in_specs_and_refuses_a_broken_one(tmp_path):
    assert cli("specs", "lint").exit_code == 0
    write(tmp_path / "bad.toml", 'extends = "SD_RTLAOD"')
    result = cli("specs", "lint", tmp_path)
    assert result.exit_code == 2
    assert "bad.toml: 'extends' names an unknown report 'SD_RTLAOD'; did you mean 'SD_RTLOAD'?" in result.stderr


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ('columns."{}_cost" = { header = "{} Cost", unit = "$" }', "needs the section's 'each'"),
        ('subaccounts_of = "customer"', r"needs a \[subaccounts\] table"),
        ('subaccounts_of = "customer"\nlike = "customer"', "stands for both"),
        ('subaccounts_of = "custmer"\n[subaccounts]\nkey = []\ncolumns = {}', "unknown section 'custmer'.*customer"),
        ('subaccounts_of = "customer"\n[subaccounts]\nkeys = []', "unknown key 'keys'"),
    ],
)
def test_a_slip_in_a_shorthand_is_refused(tmp_path, section, message):
    heading = 'report = "X"\nlayout = "mis"\n[sections.customer]\ncolumns.name = { header = "Name" }\n'
    (tmp_path / "x.toml").write_text(f"{heading}[sections.other]\n{section}\n", encoding="utf-8")
    with pytest.raises(SpecError, match=message):
        Library([tmp_path])


def test_a_user_can_add_an_alias_to_one_of_the_repeated_columns(tmp_path):
    text = 'extends = "SD_DAASDT"\nsections.frs.columns.tmor_charge.aliases = ["DA 30 Minute Charge"]'
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    columns = Library([tmp_path]).spec("SD_DAASDT").sections["frs"].columns
    assert {name: column.aliases for name, column in columns.items() if column.aliases} == {
        "tmor_charge": ("DA 30 Minute Charge",)
    }
    assert columns["tmor_charge"].header == "DA TMOR Charge"
