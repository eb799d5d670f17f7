"""The accounts against the simulator's, with each mistake and correction, and with files taken away.

TIEOUT_SEEDS adds seeds as in test_histories.py.
"""

import gzip
import json
import shutil
from dataclasses import replace
from decimal import Decimal
from itertools import combinations

import pytest
from simulator import more_seeds
from simulator.accounts import FORMS, STORIES, excuse_for, simulate_account, write_documents
from simulator.accounts.model import Invoice, Report

import tieout

pytestmark = pytest.mark.slow

HONEST = (None, None)
CORRECTED = [story for story in STORIES if story[1]]


def cases(stories, *, seeds=(0,)):
    """The forms of invoice take turns. More seeds are tried with both."""
    usual = [(seed, FORMS[(at + seed) % 2], *story) for seed in seeds for at, story in enumerate(stories)]
    more = [(seed, form, *story) for seed in more_seeds() for form in FORMS for story in stories]
    return pytest.mark.parametrize(("seed", "form", "mistake", "correction"), [*usual, *more])


class Downloads:
    def __init__(self, history, root):
        self.history, self.root = history, root
        self.paths = write_documents(history, root)

    def ledger(self, absent=(), **options):
        """It has passed the checks that every result must."""
        held = {document: path for document, path in self.paths.items() if document not in absent}
        reports = [path for document, path in held.items() if isinstance(document, Report)]
        invoices = [path for document, path in held.items() if isinstance(document, Invoice)]
        return balanced(tieout.ledger(reports, invoices=invoices or None, specs=self.root / "specs", **options))

    def of_the_folder(self):
        folder = self.root / "files"
        return balanced(tieout.ledger(folder, invoices=folder, specs=self.root / "specs"))

    def issued_after(self, day):
        """A reissued invoice comes after the mistake that it corrects."""
        reports = [report for report in self.history.reports if report.issued > day]
        return [*reports, *(invoice for invoice in self.history.invoices if invoice.date > day or invoice.is_reissue)]

    def assert_no_removal_establishes_too_much(self, most):
        low, high = sorted((0, self.history.worth))
        for count in range(1, most + 1):
            for absent in combinations(self.paths, count):
                result = self.ledger(absent)
                if not excuse_for(self.history, absent):
                    names = [self.paths[document].name for document in absent]
                    assert all(low <= amount <= high for amount in (result.net_impact, *counted(result))), names


def counted(result):
    return [finding.impact for finding in result.findings if finding.counted]


def balanced(result):
    assert "out_of_balance" not in {finding.code for finding in result.findings}
    assert sum(counted(result)) == result.net_impact
    return result


def dollars(result):
    return result.net_impact, result.unconfirmed_impact, result.unpriced, result.unbilled


def claimed(result, out):
    tieout.dispute(result, out)
    return sum(Decimal(json.loads(path.read_text("utf-8"))["amount"]) for path in out.rglob("claim.json"))


@cases([HONEST, *STORIES], seeds=range(2))
def test_with_every_file_the_balance_and_the_accrual_are_the_isos(seed, form, mistake, correction, tmp_path):
    # Numbers show that a series of tables is whole. The ISO's own files are held to its calendar.
    history = simulate_account(seed, form, mistake, correction, every_invoice=form != "table")
    assert dollars(Downloads(history, tmp_path).ledger()) == (history.owed, 0, 0, history.accrual)


@cases([HONEST], seeds=range(4))
def test_an_honest_history_without_any_two_files_establishes_nothing(seed, form, mistake, correction, tmp_path):
    downloads = Downloads(simulate_account(seed, form), tmp_path)
    assert dollars(downloads.ledger())[::3] == (0, downloads.history.accrual)
    downloads.assert_no_removal_establishes_too_much(2)


@cases(STORIES, seeds=[1])
def test_without_any_one_file_no_more_than_the_mistake_is_established(seed, form, mistake, correction, tmp_path):
    Downloads(simulate_account(seed, form, mistake, correction), tmp_path).assert_no_removal_establishes_too_much(1)


@cases([("line off", "rebill later"), ("day twice", "folded"), ("days skipped", "catch-up")], seeds=range(2))
def test_without_any_two_files_no_more_than_the_mistake_is_established(seed, form, mistake, correction, tmp_path):
    Downloads(simulate_account(seed, form, mistake, correction), tmp_path).assert_no_removal_establishes_too_much(2)


@cases(CORRECTED)
def test_once_a_mistake_is_repaid_nothing_is_owed_and_its_request_is_credited(
    seed, form, mistake, correction, tmp_path
):
    history = simulate_account(seed, form, mistake, correction, every_invoice=form != "table")
    downloads, requests = Downloads(history, tmp_path), tmp_path / "requests"
    assert claimed(downloads.ledger(downloads.issued_after(history.mistake.shows_on)), requests) == history.worth

    result = downloads.ledger(requests=requests)
    tracked = json.loads(result.to_json())["requests"]
    assert {request["status"] for request in tracked} == {"credited"}
    assert sum(Decimal(request["credited"]) for request in tracked) == history.worth
    assert (result.net_impact, claimed(result, tmp_path / "again")) == (0, 0)


@cases([HONEST, ("line off", None), ("line twice", None), ("report wrong", None), ("line off", "invoice reissued")])
def test_copies_and_outputs_in_the_folder_change_nothing(seed, form, mistake, correction, tmp_path):
    history = simulate_account(seed, form, mistake, correction)
    downloads, folder = Downloads(history, tmp_path), tmp_path / "files"
    before = downloads.ledger()

    def assert_unchanged():
        after = downloads.of_the_folder()
        assert (dollars(after), counted(after)) == (dollars(before), counted(before))
        assert json.loads(after.to_json())["months"] == json.loads(before.to_json())["months"]

    tieout.dispute(before, folder / "requests")
    before.to_json(folder / "ledger.json")
    before.to_html(folder / "ledger.html")
    assert_unchanged()

    for path in downloads.paths.values():
        shutil.copy(path, path.with_stem(f"{path.stem} (1)"))
        path.with_name(f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert_unchanged()

    if form != "table" and not correction:
        typed = write_documents(replace(history, form="table"), tmp_path / "typed")
        for invoice in history.invoices:
            shutil.copy(typed[invoice], folder)
        assert_unchanged()
