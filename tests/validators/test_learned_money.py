"""Money formulas in invented tables of many styles. Each amount is worked out here, in decimals."""

import json
import random
from decimal import ROUND_HALF_UP, Decimal

import pytest
from support import cli, write

import tieout
from tieout.validators.learn import command

WRONG_LINE = 9


def table(path, headers, make_row, rows=48, dress=str):
    """`make_row` gets a function that draws a figure between two bounds, with so many decimals."""
    choose = random.Random(5)

    def draw(low, high, decimals):
        return Decimal(choose.randint(low * 10**decimals, high * 10**decimals)).scaleb(-decimals)

    lines = [",".join(["Date", "Hour Ending", *headers])]
    for row in range(rows):
        lines.append(",".join([f"2025-04-{row // 24 + 1:02}", str(row % 24 + 1), *map(dress, make_row(draw))]))
    return write(path, "\n".join(lines) + "\n")


def cents(amount):
    return Decimal(amount).quantize(Decimal("0.01"), ROUND_HALF_UP) + 0


def paise(draw):
    deviation, rate = draw(-30, 30, 3), draw(200, 900, 2)
    return deviation, rate, cents(max(0, -deviation) * rate * 10), cents(max(0, deviation) * rate * 10)


def capacity(draw):
    size, rate = draw(5, 90, 1), draw(2, 9, 2)
    return size, rate, cents(size * rate * 1000)


def network(draw):
    load, rate = draw(5, 90, 3), draw(100, 160, 2)
    return load, rate, cents(load * rate * 1000 / 12)


def rights(draw):
    size, hours, source, sink = draw(1, 50, 1), draw(300, 420, 0), draw(-9, 9, 2), draw(-9, 9, 2)
    return size, hours, source, sink, cents((sink - source) * size * hours)


def contract(draw):
    volume, strike, market = draw(900, 90000, 0), draw(8, 12, 3), draw(2, 20, 3)
    return volume, strike, market, cents((strike - market) * volume / 100)


def imbalance(draw):
    volume, up, down = draw(-20, 20, 2), draw(60, 200, 2), draw(-20, 50, 2)
    return volume, up, down, cents(volume * (down if volume > 0 else up))


def spill(draw):
    metered, nominated, price = draw(10, 60, 3), draw(10, 60, 3), draw(-40, 90, 2)
    return metered, nominated, price, cents(max(0, metered - nominated) * price)


STYLES = [
    (paise, ["Deviation (MWh)", "Rate (paise/kWh)", "Payable (Rs.)", "Receivable (Rs.)"]),
    (capacity, ["Obligation MW", "Clearing Price ($/kW-month)", "Payment"]),
    (network, ["peak_mw", "usd_per_kw_year", "charge_usd"]),
    (rights, ["MW", "Hours", "Source Congestion per MWh", "Sink Congestion per MWh", "Target Allocation"]),
    (contract, ["Volume (kWh)", "Strike (p/kWh)", "Reference (p/kWh)", "Difference Payment (£)"]),
    (imbalance, ["Imbalance [MWh]", "Up price [EUR/MWh]", "Down price [EUR/MWh]", "Amount [EUR]"]),
    (spill, ["Metered MWh", "Nominated MWh", "Spot $ per MWh", "Spill Credit"]),
]


def raise_last_figure(path, by):
    """On the first row from WRONG_LINE on that has one. Gives its line."""
    lines = path.read_text("utf-8").splitlines()
    at = next(at for at in range(WRONG_LINE - 1, len(lines)) if Decimal(lines[at].rpartition(",")[2]))
    start, _, figure = lines[at].rpartition(",")
    lines[at] = f"{start},{Decimal(figure) + by}"
    write(path, "\n".join(lines) + "\n")
    return at + 1


@pytest.mark.parametrize(("make_row", "headers"), STYLES, ids=[make_row.__name__ for make_row, _ in STYLES])
def test_the_one_wrong_amount_is_found(tmp_path, make_row, headers):
    path = table(tmp_path / "statement.csv", headers, make_row)
    line = raise_last_figure(path, 25)
    result = tieout.check(path, learn=True, jobs=1)
    serious = [(finding.line, finding.column) for finding in result.findings if finding.severity != "note"]
    assert serious == [(line, headers[-1])]
    assert result.files[0].cells.not_checked == 0


def test_cells_may_carry_another_currencys_sign(tmp_path):
    def make_row(draw):
        volume, price = draw(1, 90, 3), draw(20, 90, 2)
        return volume, f"€{price}", f"€{cents(volume * price)}"

    path = table(tmp_path / "statement.csv", ["Volume (MWh)", "Price", "Value"], make_row)
    (spec,) = tieout.learn(path, tmp_path / "specs", jobs=1)
    assert 'unit = "EUR"\ndecimals = 2\nformula = "volume * price"' in spec.read_text("utf-8")


def test_dollars_with_no_formula_count_as_not_checked(tmp_path):
    def make_row(draw):
        actual, schedule = draw(10, 60, 3), draw(10, 60, 3)
        return actual, schedule, actual - schedule, draw(1, 900, 2)

    path = table(tmp_path / "a.csv", ["Actual (MWh)", "Schedule (MWh)", "Deviation (MWh)", "Payable ($)"], make_row)
    said = cli("check", path, "--learn", "--json", tmp_path / "a.json", "--html", tmp_path / "a.html").output
    assert "Not checked: 50% (48 of 96" in said
    assert json.loads((tmp_path / "a.json").read_text("utf-8"))["files"][0]["cells"]["not_checked"] == 48
    for text in (said, *((tmp_path / name).read_text("utf-8") for name in ("a.json", "a.html"))):
        assert "no formula was found for payable ($)" in text.lower()


@pytest.mark.parametrize("differing", [1, 3])
def test_a_column_that_mostly_equals_another_is_no_rule(tmp_path, differing):
    gaps = iter([0] * (48 - differing) + [2] * differing)

    def make_row(draw):
        bought = draw(10, 60, 3)
        return bought, bought + next(gaps)

    path = table(tmp_path / "a.csv", ["Purchases (MWh)", "Obligation (MWh)"], make_row)
    (spec,) = tieout.learn(path, tmp_path / "specs", jobs=1)
    assert "formula =" not in spec.read_text("utf-8")


@pytest.mark.parametrize("rows", [6, 12, 48])
def test_random_figures_in_these_units_give_no_rule(tmp_path, rows):
    headers = ["A (MWh)", "B (kWh)", "C MW", "D (cents/kWh)", "E ($/kW-year)", "F (p/kWh)", "Hours", "G (EUR)", "Net $"]
    sizes = [(-9, 9, 1), (-90, 90, 0), (1, 9, 1), (1, 9, 1), (1, 9, 2), (-9, 9, 1), (1, 9, 0), (0, 99, 2), (-99, 99, 0)]
    path = table(tmp_path / "a.csv", headers, lambda draw: [draw(*size) for size in sizes], rows)
    (spec,) = tieout.learn(path, tmp_path / "specs", jobs=1)
    assert "formula =" not in spec.read_text("utf-8")


def test_float_noise_is_not_taken_for_decimals(tmp_path):
    def make_row(draw):
        energy, loss = float(draw(20, 60, 2)), float(draw(-2, 2, 2))
        return energy, loss, energy + loss

    path = table(tmp_path / "prices.csv", ["Energy", "Loss", "Price"], make_row)
    assert "00000000" in path.read_text("utf-8")
    result = tieout.check(path, learn=True, jobs=1)
    assert (result.files[0].cells.checked, result.files[0].cells.discrepancy) == (48, 0)


def test_a_wide_tables_search_is_bounded_and_says_so(tmp_path):
    def make_row(draw):
        charges = [draw(1, 999, 2) for _ in range(90)]
        return [*charges, charges[0] + charges[1]]

    path = table(tmp_path / "wide.csv", [*(f"Charge {at}a" for at in range(90)), "Total"], make_row, rows=24)
    said = cli("specs", "learn", path, "--out", tmp_path / "specs").output
    assert "1 rule" in said
    assert "Total = charge_0a + charge_1a" in said
    assert "The search was cut short, since section 'rows' has 91 columns" in said


@pytest.mark.parametrize("step", ["_new_subject", "_find_rules", "_concluded"])
def test_one_files_failure_stops_no_other(tmp_path, monkeypatch, step):
    working = getattr(command, step)

    def failing(subject, *others):
        if getattr(subject, "kind", subject).name == "FIRST":
            raise ValueError("a fault of ours")
        return working(subject, *others)

    monkeypatch.setattr(command, step, failing)
    first = table(tmp_path / "first.csv", STYLES[0][1], paise)
    second = table(tmp_path / "second.csv", STYLES[1][1], capacity)
    outcome = cli("specs", "learn", first, second, "--out", tmp_path / "specs")
    assert outcome.exit_code == 2
    assert "first.csv: error: Nothing was learned from it" in outcome.output
    assert [path.name for path in (tmp_path / "specs").iterdir()] == ["second.toml"]
