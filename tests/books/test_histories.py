"""Every command against the books of the simulator, on random histories.

The seeds are small histories that between them hold every feature. TIEOUT_SEEDS=20 adds twenty more to each test and
fault, and TIEOUT_SEEDS=20-40 the next twenty.
"""

import ast
import json
import shutil
import sys
from collections import Counter
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from pathlib import Path

import pytest
from click.testing import CliRunner
from simulator import FAULTS, FEATURES, Books, features_of, more_seeds, simulate, write_folder

import tieout
from tieout.cli import main

HONEST = [59, 465, 871]
HONEST_WITH_GAPS = [255, 465, 493, 692]
FAULTY = {
    "day-ahead-detail": 201,
    "day-ahead-summary": 295,
    "day-ahead-misprint": 7,
    "real-time-detail": 94,
    "real-time-quantity": 320,
    "five-minute-detail": 219,
    "real-time-summary": 150,
    "real-time-net": 56,
    "real-time-misprint": 10,
    "corrected-since": 47,
    "meter": 52,
    "line-off": 231,
    "twice-on-one-invoice": 5,
    "twice-on-two-invoices": 258,
    "day-skipped": 20,
    "total-above-lines": 62,
}
FAULTY_WITH_GAPS = {
    "day-ahead-summary": 10001,
    "real-time-detail": 49,
    "corrected-since": 47,
    "meter": 21,
    "day-skipped": 20,
}
REDUNDANT = [
    ("copy", "line-off", 125),
    ("SR_RTCUSTSUM5MIN", "real-time-summary", 90),
    ("SR_DACUSTSUM", "day-ahead-detail", 82),
]

FINDERS = ("check", "shadow", "invoice")
NEEDS = {"copy": (), "SR_RTCUSTSUM5MIN": ("five minutes",), "SR_DACUSTSUM": ("day-ahead summary",)}


def with_more_seeds(seed_of_fault):
    return [*seed_of_fault.items(), *((fault, seed) for seed in more_seeds() for fault in FAULTS)]


class Commands:
    """The commands on a history's files, each run at most once."""

    def __init__(self, history, root):
        self.root = root
        self.fault = history.fault
        self.folder = write_folder(history, root)

    @cached_property
    def check(self):
        return tieout.check(self.folder.reports)

    @cached_property
    def diff(self):
        return tieout.diff(self.folder.reports)

    @cached_property
    def shadow(self):
        return tieout.shadow(self.folder.reports, self.folder.meters)

    @cached_property
    def invoice(self):
        return tieout.invoice(self.folder.invoices, self.folder.reports)

    @cached_property
    def ledger(self):
        # Meter data doubles the time, so it is left out beside a fault of another kind.
        own = None if self.fault and self.fault.command != "shadow" else self.folder.meters
        return tieout.ledger(self.folder.reports, invoices=self.folder.invoices, own=own)

    def json(self, command):
        return json.loads(getattr(self, command).to_json())

    def claims(self):
        """What `dispute` asks for, given every result that could hold the fault."""
        finders = dict.fromkeys([*([self.fault.command] if self.fault else FINDERS), "invoice"])
        tieout.dispute([getattr(self, command) for command in finders], self.root / "requests")
        return claims_in(self.root / "requests")


def claims_in(folder):
    claims = [json.loads(path.read_text("utf-8")) for path in sorted(folder.rglob("claim.json"))]
    assert claims or not list(folder.rglob("*"))
    return claims


def dollars(text):
    return None if text is None else Decimal(text)


def kinds(result):
    return Decimal(result["net_impact"]), Decimal(result["unconfirmed_impact"]), result["unpriced"]


def errors(result):
    return [(each["code"], each["file"], each["message"]) for each in result["findings"] if each["severity"] == "error"]


def is_part(amount, whole):
    """Whether it is no more than the whole, and not of the other sign."""
    return min(0, whole) <= amount <= max(0, whole)


def entry_in(books, printed):
    version = datetime.fromisoformat(printed["version"]).replace(tzinfo=None)
    return books.entry_at(printed["customer"], date.fromisoformat(printed["date"]), printed["line_item"], version)


def assert_ledger_is_the_books(ledger, books):
    assert Counter(entry_in(books, printed) for printed in ledger["entries"]) == Counter(books.entries)
    for printed in ledger["entries"]:
        entry = entry_in(books, printed)
        found = dollars(printed["amount"]), dollars(printed["change"]), printed["invoice"]
        assert found == (entry.amount, entry.change, entry.invoice), printed
    assert Decimal(ledger["unbilled"]) == books.unbilled


def assert_only_the_victim_has_dollars(result, fault):
    established = {each["customer"]: Decimal(each["net_impact"]) for each in result["by_customer"]}
    assert established.pop(fault.customer.id, 0) == Decimal(result["net_impact"])
    assert not any(established.values())


def assert_claims_are_within_the_fault(claims, history):
    fault = history.fault
    for claim in claims:
        assert claim["customer"] == fault.customer.id
        assert is_part(Decimal(claim["amount"]), fault.worth)
        assert (claim["invoice"] or None) in Books(history).invoices_with(fault)
    assert is_part(sum(Decimal(claim["amount"]) for claim in claims), fault.worth)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*HONEST, *more_seeds()])
def test_on_an_honest_history_every_command_agrees_with_the_books(seed, tmp_path):
    history = simulate(seed)
    books, commands = Books(history), Commands(history, tmp_path)
    for command in (*FINDERS, "ledger", "diff"):
        result = commands.json(command)
        assert (errors(result), kinds(result)) == ([], (0, 0, 0)), command
    assert commands.claims() == []

    assert Decimal(commands.json("diff")["net_change"]) == books.net_change
    assert_ledger_is_the_books(commands.json("ledger"), books)
    assert Counter(
        (line["invoice"], line["customer"], dollars(line["expected"]), line["outcome"])
        for line in commands.json("invoice")["lines"]
    ) == Counter(
        (invoice.number, invoice.customer.id, line.amount, "tied")
        for invoice in history.invoices
        for line in invoice.lines
    )


@pytest.fixture(scope="module", params=[*HONEST_WITH_GAPS, *more_seeds()])
def with_gaps(request, tmp_path_factory):
    """The books of an honest history with missing downloads, and the commands on it."""
    history = simulate(request.param, missing=True)
    return Books(history), Commands(history, tmp_path_factory.mktemp(f"gaps-{request.param}-"))


@pytest.mark.slow
def test_missing_downloads_establish_no_dollars(with_gaps):
    _, commands = with_gaps
    for command in (*FINDERS, "ledger"):
        assert Decimal(commands.json(command)["net_impact"]) == 0, command
    assert commands.claims() == []


def test_missing_downloads_make_no_error(with_gaps):
    _, commands = with_gaps
    for command in (*FINDERS, "ledger"):
        assert errors(commands.json(command)) == [], command


def test_missing_downloads_make_no_entry_wrong(with_gaps):
    books, commands = with_gaps
    for printed in commands.json("ledger")["entries"]:
        entry = entry_in(books, printed)
        # The five-minute summary lacks only the demand reduction charge, and these histories have none.
        parts = [entry.detail_amount, entry.amount] if "SR_RTCUSTSUM5MIN" in entry.run.stamps else [entry.detail_amount]
        assert dollars(printed["amount"]) in (*([entry.amount] if printed["whole"] else parts), None), printed
        assert printed["invoice"] in (entry.invoice, None), printed


def test_missing_downloads_leave_the_net_change_right_or_marked_as_short(with_gaps):
    books, commands = with_gaps
    diff = commands.json("diff")
    assert Decimal(diff["net_change"]) == books.net_change or diff["unpriced"]


@pytest.mark.parametrize("seed", [*HONEST[:2], *more_seeds()])
def test_an_honest_invoice_is_no_error_without_those_before_it(seed, tmp_path):
    history = simulate(seed)
    folder = write_folder(history, tmp_path)
    last = folder.invoices / f"{history.invoices[-1].number}.csv"
    result = json.loads(tieout.invoice(last, folder.reports).to_json())
    assert (errors(result), Decimal(result["net_impact"])) == ([], 0)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "seed"), with_more_seeds(FAULTY))
def test_a_fault_gives_its_own_dollars(name, seed, tmp_path):
    history = simulate(seed, name)
    fault, commands = history.fault, Commands(history, tmp_path)
    for command in (fault.command, "ledger"):
        result = commands.json(command)
        established, unconfirmed, unpriced = kinds(result)
        if fault.confirmed:
            assert (established, unconfirmed) == (fault.worth, 0), command
            assert errors(result) or name == "corrected-since", command
        else:
            assert is_part(established, fault.worth), command
            assert is_part(established + unconfirmed, fault.worth), command
            assert established + unconfirmed == fault.worth or unpriced, command
        assert_only_the_victim_has_dollars(result, fault)
    assert sum(kinds(commands.json("ledger"))[:2]) == sum(kinds(commands.json(fault.command))[:2])
    if fault.command != "invoice":
        assert_ledger_is_the_books(commands.json("ledger"), Books(history))

    claims = commands.claims()
    assert_claims_are_within_the_fault(claims, history)
    if None not in Books(history).invoices_with(fault):
        assert sum(Decimal(claim["amount"]) for claim in claims) == established


@pytest.mark.slow
@pytest.mark.parametrize(("name", "seed"), with_more_seeds(FAULTY_WITH_GAPS))
def test_with_missing_downloads_a_fault_never_gives_more_than_its_dollars(name, seed, tmp_path):
    history = simulate(seed, name, missing=True)
    fault, commands = history.fault, Commands(history, tmp_path)
    for command in (fault.command, "ledger"):
        result = commands.json(command)
        assert is_part(Decimal(result["net_impact"]), fault.worth), command
        assert_only_the_victim_has_dollars(result, fault)
    assert_claims_are_within_the_fault(commands.claims(), history)


def test_the_command_line_claims_a_fault_once_given_everything(tmp_path):
    history = simulate(FAULTY["day-ahead-detail"], "day-ahead-detail")
    folder, out = write_folder(history, tmp_path), tmp_path / "requests"
    arguments = [folder.reports, "--own", folder.meters, "--invoice", folder.invoices, "--with-check", "--out", out]
    done = CliRunner().invoke(main, ["dispute", *map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    assert [Decimal(claim["amount"]) for claim in claims_in(out)] == [history.fault.worth]
    assert_claims_are_within_the_fault(claims_in(out), history)


def amounts(commands):
    ledger = commands.json("ledger")
    return {
        "in error": kinds(ledger)[:2],
        "net change": Decimal(commands.json("diff")["net_change"]),
        "unbilled": Decimal(ledger["unbilled"]),
        "entries": Counter(
            (each["customer"], each["date"], each["line_item"], each["amount"], each["change"], each["invoice"])
            for each in ledger["entries"]
        ),
    }


def more_redundant():
    # Not the faults that set a summary against its detail: a second summary then says something new.
    faults = [None, "day-ahead-detail", "real-time-summary", "meter", "line-off", "twice-on-two-invoices"]
    return [(extra, faults[seed % len(faults)], seed) for seed in more_seeds() for extra in NEEDS]


@pytest.mark.slow
@pytest.mark.parametrize(("extra", "name", "seed"), [*REDUNDANT, *more_redundant()])
def test_a_redundant_report_changes_no_amount(extra, name, seed, tmp_path):
    history = simulate(seed, name, needs=NEEDS[extra])
    fewer, more = Commands(history, tmp_path / "fewer"), Commands(history, tmp_path / "more")
    if extra == "copy":
        for path in sorted(more.folder.reports.iterdir())[::3]:
            shutil.copy(path, path.with_stem(f"{path.stem} (1)"))
    else:
        for path in list(fewer.folder.reports.glob(f"{extra}_*")):
            path.unlink()
    assert len(list(fewer.folder.reports.iterdir())) < len(list(more.folder.reports.iterdir()))
    assert amounts(more) == amounts(fewer)


def test_the_seeds_cover_every_feature():
    for histories in (
        [simulate(seed) for seed in HONEST],
        [simulate(seed, missing=True) for seed in HONEST_WITH_GAPS],
        [simulate(seed, name) for name, seed in FAULTY.items()],
    ):
        assert set().union(*map(features_of, histories)) == set(FEATURES)


def test_the_seeds_lose_every_report():
    runs = [run for seed in HONEST_WITH_GAPS for run in simulate(seed, missing=True).runs]
    assert {run.missing for run in runs} - {None} == {report for run in runs for report in run.stamps}
    assert not any(simulate(seed, name, missing=True).complete for name, seed in FAULTY_WITH_GAPS.items())


def test_the_seeds_cover_every_fault():
    faults = {name: simulate(seed, name).fault for name, seed in FAULTY.items()}
    assert list(faults) == list(FAULTS)
    worthless = {name for name, fault in faults.items() if fault.worth == 0}
    assert worthless == {"day-ahead-misprint", "real-time-misprint", "corrected-since"}
    assert min(fault.worth for fault in faults.values()) < 0 < max(fault.worth for fault in faults.values())


def test_the_simulator_imports_nothing_of_the_product():
    imported = set()
    for path in (Path(__file__).parents[1] / "simulator").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
    assert imported
    assert {name.partition(".")[0] for name in imported} <= sys.stdlib_module_names
