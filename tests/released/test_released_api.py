"""The names, signatures and attributes that `import tieout` gave in each release. A later one may add to them."""

import inspect
import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cache
from operator import attrgetter

import pytest
from released_files import (
    ENERGY,
    OWN,
    RESETTLED,
    RIGHT,
    SECOND,
    SPECS,
    WRONG,
    in_order,
    lacking,
    unpacked,
    write,
)
from released_shapes import (
    CAUSE,
    CELLS,
    CHANGE,
    FILE,
    FINDING,
    recorded,
)

import tieout

SIGNATURES = {
    "read": lambda path, *, specs=None: None,
    "check": lambda *paths, learn=False: None,
    "diff": lambda old, new=None, *, key=(): None,
    "shadow": lambda paths, own, *, min_dollars=0, min_quantity=0: None,
    "invoice": lambda invoice, paths, *, invoice_date=None, invoice_sign=None: None,
    "learn": lambda paths, out, *, force=False: None,
    "estimate": lambda prices, own, *, invoices=None, invoice_sign=None: None,
    "ledger": lambda paths, *, invoices=None, own=None, requests=None, invoice_date=None, invoice_sign=None: None,
    "dispute": lambda result, out, *, contact=None, invoice_number="", invoice_date=None, leave_out=(): None,
    "Result.to_frame": lambda self: None,
    "Result.to_html": lambda self, path=None: None,
    "Result.to_json": lambda self, path=None: None,
}
RESULTS = ("Result", "DiffResult", "EstimateResult", "LedgerResult")
CLASSES = (*RESULTS, "Finding", "InputError", "Report", "SpecError", "TieoutError")


def test_the_public_names():
    assert {*CLASSES, *(name for name in SIGNATURES if "." not in name)} <= set(tieout.__all__)
    assert all(inspect.isclass(getattr(tieout, name)) for name in CLASSES)
    assert all(issubclass(getattr(tieout, name), tieout.Result) for name in RESULTS)
    assert re.match(r"\d+\.\d+", tieout.__version__)


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_function_keeps_its_parameters(name):
    now = inspect.signature(attrgetter(name)(tieout)).parameters
    then = inspect.signature(SIGNATURES[name]).parameters
    for at, (word, old) in enumerate(then.items()):
        assert now[word].kind == old.kind, word
        # A parameter that was required may gain a default, since every released call gives it.
        assert old.default is old.empty or now[word].default == old.default, word
        assert old.kind == old.KEYWORD_ONLY or list(now)[at] == word
    added = [each for word, each in now.items() if word not in then and each.kind != each.VAR_KEYWORD]
    assert [each.name for each in added if each.default is each.empty] == []


def test_the_commands_take_the_shared_options(tmp_path):
    options = {"specs": [SPECS], "parameters": {"uplift_rate": 2}, "include_inferred": True, "customer": "000099901"}
    options |= {"jobs": 1, "executor": None, "own_settings": {"unit": "MWh"}}
    anyones = options | {"customer": None}
    results = [
        tieout.check(RIGHT, **options),
        tieout.diff([RIGHT, RESETTLED], **options),
        tieout.shadow(RIGHT, own=OWN / "meters.csv", **options),
        tieout.invoice(OWN / "invoice.csv", RIGHT, invoice_date="2025-06-09", **options),
        tieout.ledger(RIGHT, invoices=OWN / "invoice.csv", own=OWN / "agreed.csv", **options),
        tieout.estimate(unpacked() / "examples/prices", unpacked() / "examples/positions.csv", **anyones),
    ]
    assert tieout.learn(unpacked() / "examples/unknown", tmp_path, **anyones) == [tmp_path / "regulation.toml"]
    assert [result.exit_code for result in results] == [0, 1, 1, 1, 1, 0]


def test_the_errors_that_are_raised(tmp_path):
    with pytest.raises(tieout.InputError) as unreadable:
        tieout.read(tmp_path / "absent.csv")
    with pytest.raises(tieout.SpecError) as bad_spec:
        tieout.check(RIGHT, specs=OWN / "contact.toml")
    assert [isinstance(each.value, tieout.TieoutError) for each in (unreadable, bad_spec)] == [True, True]
    assert tieout.check(tmp_path / "absent.csv").exit_code == 2


def test_a_result_keeps_its_attributes(tmp_path):
    result = tieout.check(WRONG / ENERGY, specs=SPECS)
    finding, file = next(each for each in result.findings if each.impact), result.files[0]
    assert (type(result), type(finding), type(result.net_impact)) == (tieout.Result, tieout.Finding, Decimal)
    assert (lacking(finding, FINDING), lacking(file, FILE), lacking(file.cells, CELLS)) == ([], [], [])
    assert (finding.date, type(finding.impact), finding.difference) == (date(2025, 6, 3), Decimal, 100)
    assert in_order(FINDING, result.to_frame().columns)
    assert result.to_html(tmp_path / "out.html") == (tmp_path / "out.html").read_bytes().decode()
    assert json.loads(result.to_json(tmp_path / "out.json")) == json.loads((tmp_path / "out.json").read_bytes())
    assert tieout.dispute(result, tmp_path / "out", contact={"name": "Pat Example"}) == tmp_path / "out"
    assert tieout.dispute(tieout.check(RIGHT, specs=SPECS), tmp_path / "none") is None


def test_a_diff_keeps_its_attributes():
    result = tieout.diff(RIGHT / ENERGY, *RESETTLED.iterdir(), specs=SPECS)
    assert (type(result), type(result.net_change)) == (tieout.DiffResult, Decimal)
    assert lacking(result.changes[0], CHANGE.keys() - {"report", "date"}) == lacking(result.causes[0], CAUSE) == []
    assert in_order(CHANGE, result.to_frame().columns)
    # Three more MWh, at $50 and $2.
    assert result.net_change == sum(cause.amount for cause in result.causes) == 3 * 52
    assert {(each.kind, each.old, each.new) for each in result.causes} == {("quantity", "20", "23")}


def test_a_report_keeps_its_attributes():
    report = tieout.read(RIGHT / ENERGY, specs=SPECS)
    assert (type(report), report.path, list(report.findings)) == (tieout.Report, str(RIGHT / ENERGY), [])
    assert (report.report, report.customer, report.date) == ("XX_ENERGY", "000099901", date(2025, 6, 3))
    assert report.version == datetime(2025, 6, 5, 12, tzinfo=UTC)
    assert report.sections["customer"]["Metered Quantity"].to_dict() == {7: 10.0, 8: 20.0}


# What 732211f added.


@cache
def result_of(command):
    examples = unpacked() / "examples"
    reports, later, bill = examples / "reports", examples / "resettled", examples / "invoice.csv"
    prices, positions = examples / "prices", examples / "positions.csv"
    calls = {
        "check": lambda: tieout.check(reports),
        "diff": lambda: tieout.diff([reports, later]),
        "shadow": lambda: tieout.shadow(reports, examples / "own"),
        "invoice": lambda: tieout.invoice(bill, reports),
        "estimate": lambda: tieout.estimate(prices, positions),
        "ledger": lambda: tieout.ledger([reports, later, prices], invoices=bill, own=positions),
    }
    return calls[command]()


@pytest.mark.parametrize("command", recorded("api")["results"])
def test_a_result_keeps_its_class_its_attributes_types_and_its_frame(command):
    result, released = result_of(command), recorded("api")["results"][command]
    assert type(result) is getattr(tieout, released["class"])
    assert (type(result.net_impact), type(result.unconfirmed_impact)) == (Decimal, Decimal)
    assert (type(result.unpriced), type(result.exit_code)) == (int, int)
    assert (result.dollars is not None, bool(result.dollars_by_line_item)) == (command == "check",) * 2
    assert json.loads(result.to_json())["command"] == command
    frame = result.to_frame()
    assert in_order(released["frame"].split(), frame.columns)
    assert [name for name in released["floats"].split() if frame[name].dtype.kind != "f"] == []


@pytest.mark.parametrize(
    ("command", "records"),
    [("check", "findings"), ("check", "files"), ("diff", "changes"), ("diff", "causes"), ("ledger", "entries")],
)
def test_a_record_has_its_json_keys_as_attributes(command, records):
    for name, kind in recorded("api")["records"][records].items():
        values = [getattr(record, name) for record in getattr(result_of(command), records)]
        assert values
        assert not kind or {type(value).__name__ for value in values} - {"NoneType"} == {kind}, name


def test_the_billed_dollars():
    result = tieout.check(SECOND / "tables/mesa.csv", specs=SECOND / "mesa")
    for dollars in (result.dollars, result.dollars_by_line_item["Imbalance"]):
        parts = (dollars.billed, dollars.recomputed, dollars.estimated, dollars.not_checked, dollars.inferred)
        assert parts == (60 + 85 + 2, 60 + 85, 0, 2, 0)


def test_an_estimate_and_a_ledger_keep_their_totals():
    """The amounts are those in the release's manual."""
    estimate, ledger = result_of("estimate"), result_of("ledger")
    assert (estimate.total, estimate.complete) == (Decimal("-83370.54"), True)
    assert estimate.by_line_item["Day-Ahead Energy"] + estimate.by_line_item["Real-Time Energy"] == estimate.total
    assert (ledger.unbilled, ledger.estimated) == (Decimal("1220.80"), Decimal("-22003.62"))


def test_dispute_takes_several_results_and_leaves_out_what_is_named(tmp_path):
    results = [result_of("check"), result_of("invoice")]
    for leave_out, amount in [((), "1330.85"), ("invoice.csv:4", "1080.85")]:
        out = tieout.dispute(results, tmp_path / amount, contact=OWN / "contact.toml", leave_out=leave_out)
        assert json.loads((out / "claim.json").read_bytes())["amount"] == amount


def test_own_settings_may_be_a_path_a_mapping_or_both(tmp_path):
    reversing = write(tmp_path / "own.toml", 'sign = "reversed"')
    own = write(tmp_path / "own.csv", "Date,Trading Interval,Location ID,Quantity\n06/03/2025,02,7,-21.500\n")
    overruled = write(tmp_path / "same.toml", 'sign = "same"')
    for settings in (reversing, str(reversing), {"sign": "reversed"}, (overruled, {"sign": "reversed"})):
        assert tieout.shadow(RIGHT, own, specs=SPECS, own_settings=settings).net_impact == Decimal("1.5") * 52


def test_any_executor_will_do():
    with ThreadPoolExecutor(2) as executor:
        assert tieout.check(WRONG / ENERGY, specs=SPECS, executor=executor).net_impact == 1040 - 940


def test_read_keeps_the_sections_and_columns_of_the_released_reports():
    for pattern, sections in recorded("api")["read"].items():
        report = tieout.read(min(unpacked().glob(pattern)))
        for name, columns in sections.items():
            assert set(columns) - set(report.sections[name].columns) == set(), (pattern, name)
