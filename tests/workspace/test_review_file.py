"""review.csv, as people and their spreadsheets treat it. All decisions here are invented."""

import csv
import io
import os
import random
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import openpyxl
import pytest
from conftest import need

from tieout import TieoutError
from tieout.books.review.decisions import DECIDED, Decision
from tieout.workspace.routine.review_file import read_decisions, record

A, B = "t0123456789abcdef", "tfedcba9876543210"
NOON = datetime(2026, 3, 5, 12, 0, 0, 123456, tzinfo=UTC)
HEADER = "ID,Status,Note,By,When,Case,Filed,Amount,About"
TEXTS = [
    *("=SUM(A1:A9)", "-5 is right", "+1", "@desk", "'=quoted", "'tis so", "00123456", "12345678901234567890", "1E5"),
    *("12/24", "Dec 5", "TRUE", "50%", "$5", "(12)", "12345", "5 PM", '="007"', "déjà vu; a, b", 'a "b"\nc,d,e,f\n\ng'),
]


def decided(finding=A, status="accepted", note="a misprint", minutes=0, **more):
    more.setdefault("amount", Decimal("-1234.56"))
    return Decision(finding, status, note, "Ana", NOON + timedelta(minutes=minutes), **more)


def awkward():
    return [decided(note=text, case=text, minutes=n, filed=date(2026, 3, 6)) for n, text in enumerate(TEXTS)]


def table(root):
    return list(csv.reader(io.StringIO((root / "review.csv").read_text("utf-8-sig"))))


def save(root, rows, encoding="utf-8-sig", separator=",", *, last_newline=True):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    whole = text.getvalue() if last_newline else text.getvalue().rstrip("\r\n")
    (root / "review.csv").write_bytes(whole.encode(encoding, "replace"))


def type_in(root, *rows):
    save(root, [*table(root), *rows])


def story(root, finding=A):
    decisions = read_decisions(root)
    assert not decisions.faults
    return [(decision.status, decision.is_typed) for decision in decisions.by_id[finding]]


def record_again(root, finding=A):
    record(root, [replace(read_decisions(root).by_id[finding][-1], amount=Decimal(7))])


def forget_copies(root):
    shutil.rmtree(root / "review-copies")


def test_nothing_is_created_for_nothing(tmp_path):
    assert record(tmp_path, []) == 0
    assert not read_decisions(tmp_path).by_id
    assert not list(tmp_path.iterdir())


def test_the_format(tmp_path):
    record(tmp_path, [decided(note="=1", case="007", filed=date(2026, 3, 6), about="a, b")])
    type_in(tmp_path, [B, "watching", "Asked"])
    record(tmp_path, [decided(B, "watching", "Asked", amount=None)])
    # The first 8 digits of: printf 'tfedcba9876543210|watching|asked|||0' | sha256sum
    assert (tmp_path / "review.csv").read_bytes().decode().split("\r\n") == [
        f"\ufeff{HEADER}",
        f"{A},accepted,'=1,Ana,2026-03-05 12:00:00.123456 UTC,'007,2026-03-06,-1234.56,\"a, b\"",
        f"{B},watching,Asked",
        f"{B},watching,Asked,Ana,2026-03-05 12:00:00.123456 UTC after e7786d55,,,,",
        "",
    ]


def test_text_reads_back_from_either_place_alone(tmp_path):
    record(tmp_path, awkward())
    (tmp_path / "review.csv").unlink()
    assert read_decisions(tmp_path).by_id == {A: awkward()}
    assert record(tmp_path, []) == 0
    forget_copies(tmp_path)
    assert read_decisions(tmp_path).by_id == {A: awkward()}


def test_a_later_decision_wins_on_a_slow_clock(tmp_path):
    record(tmp_path, [decided()])
    record(tmp_path, [decided(status="open", minutes=-90), decided(status="denied", minutes=-90)])
    assert story(tmp_path) == [("accepted", False), ("open", False), ("denied", False)]


@pytest.mark.parametrize(
    ("encoding", "separator", "amount", "filed", "appended"),
    [
        ("cp1252", ",", "($1,234.56)", "3/6/2026", "-1234.56"),
        ("cp1252", ";", "-1.234,56", "06.03.2026", "-1234,56"),
        ("utf-16", "\t", "-$1,234.56", "6-Mar-26", "-1234.56"),
    ],
)
def test_rows_are_added_in_the_files_own_form(tmp_path, encoding, separator, amount, filed, appended):
    first, second = decided(note="café", filed=date(2026, 3, 6)), decided(B, note="naïve")
    header = ["amount", "Mine", "NOTE", "when", "id", "status", "by", "filed"]
    row = [amount, "x", "café", "2026-03-05 12:00:00.123456 UTC", A, "Accepted", "Ana", filed]
    save(tmp_path, [header, row], encoding, separator, last_newline=False)
    before = (tmp_path / "review.csv").read_bytes()
    assert record(tmp_path, [second]) == 0
    after = (tmp_path / "review.csv").read_bytes()
    assert after.startswith(before)
    assert list(csv.reader(after.decode(encoding).splitlines(), delimiter=separator))[2][:3] == [appended, "", "naïve"]
    forget_copies(tmp_path)
    assert read_decisions(tmp_path).by_id == {A: [first], B: [second]}


def test_the_copy_restores_what_saving_spoils(tmp_path):
    decision = decided(note="Łódź ≥ 5", filed=date(2026, 3, 6), about="x" * 200_000)
    record(tmp_path, [decision])
    header, row = table(tmp_path)
    row[6:8] = "06/03/2026", "-$1,235"
    save(tmp_path, [header, row], "cp1252")
    assert read_decisions(tmp_path).by_id == {A: [decision]}


@pytest.mark.parametrize("keeps_copies", [True, False])
def test_a_typed_row_counts_once_and_can_be_overruled(tmp_path, keeps_copies):
    record(tmp_path, [decided(), decided(status="open", minutes=1)])
    type_in(tmp_path, [A.upper(), " Accepted", "a misprint"])
    assert story(tmp_path)[-1] == ("accepted", True)
    stale = replace(read_decisions(tmp_path).by_id[A][-1], amount=Decimal(7))
    record(tmp_path, [stale])
    record(tmp_path, [decided(status="disputed")])
    record(tmp_path, [stale])
    if not keeps_copies:
        forget_copies(tmp_path)
    assert story(tmp_path) == [("accepted", False), ("open", False), ("accepted", False), ("disputed", False)]
    type_in(tmp_path, [A, "accepted", "a misprint"])
    assert story(tmp_path)[4:] == [("accepted", True)]


def test_a_decision_overrules_a_typed_row_that_no_run_has_seen(tmp_path):
    save(tmp_path, [HEADER.split(","), [A, "watching", "hm", "", "1/1/2062"]])
    record(tmp_path, [decided()])
    assert story(tmp_path) == [("watching", False), ("accepted", False)]


@pytest.mark.parametrize(
    ("when", "last"),
    [("3/1/2026", "accepted"), ("3/5/2026", "denied"), ("3/7/26 9:30 AM", "denied"), ("2026-03-05T01:00Z", "accepted")],
)
def test_a_typed_when_orders_its_row(tmp_path, when, last):
    record(tmp_path, [decided(minutes=-659)])
    type_in(tmp_path, [A, "denied", "by letter", "Bo", when])
    assert story(tmp_path)[-1][0] == last
    record(tmp_path, [decision for decision in read_decisions(tmp_path).by_id[A] if decision.is_typed])
    assert story(tmp_path)[1:] == [(last, False)]


def test_typed_rows_that_disagree_decide_nothing(tmp_path):
    save(tmp_path, [HEADER.split(","), [A, "accepted", "yes"], [A, "disputed", "no"]])
    decisions = read_decisions(tmp_path)
    assert not decisions.by_id
    assert [fault.line for fault in decisions.faults] == [2, 3]
    record(tmp_path, [decided(note="yes")])
    assert story(tmp_path)[-1] == ("accepted", False)


def test_a_copied_row_that_was_changed_is_typed(tmp_path):
    record(tmp_path, [decided(), decided(status="open", minutes=1)])
    header, first, second = table(tmp_path)
    save(tmp_path, [header, [A, "watching", *first[2:]], [B, *first[1:]], second, first, first])
    assert story(tmp_path) == [("accepted", False), ("open", False), ("watching", True)]
    assert story(tmp_path, B) == [("accepted", True)]
    assert read_decisions(tmp_path).by_id[B][0].amount is None
    record_again(tmp_path)
    forget_copies(tmp_path)
    assert story(tmp_path) == [("accepted", False), ("open", False), ("watching", False)]


def test_an_edit_in_place_wins(tmp_path):
    record(tmp_path, [decided()])
    header, row = table(tmp_path)
    save(tmp_path, [header, [A, "disputed", "wrong", *row[3:]]])
    assert record(tmp_path, []) == 0
    assert len(table(tmp_path)) == 2
    assert read_decisions(tmp_path).by_id == {A: [decided(status="disputed", note="wrong")]}


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (f"{B},acepted,fine", "did you mean 'accepted'?"),
        (f"{B},accepted,", "no Note"),
        (f"{B},,fine", "no Status"),
        ("t123,accepted,fine", "not a finding's id"),
        (f"{B},accepted,fine,Bo,Tuesday", 'When, "Tuesday", is not a date'),
        (f'{B},accepted,"fine', "quotation marks"),
    ],
)
def test_a_row_that_cannot_be_read_is_named_and_kept(tmp_path, row, cause):
    (tmp_path / "review.csv").write_text(f"{HEADER}\n{row}\n")
    record(tmp_path, [decided(note="a, b")])
    decisions = read_decisions(tmp_path)
    (fault,) = decisions.faults
    assert str(fault).startswith("review.csv:2: ")
    assert cause in fault.cause
    assert (list(decisions.by_id), decisions.waiting) == ([A], 0)
    assert row in (tmp_path / "review.csv").read_text()


@pytest.mark.parametrize("name", ["~$review.csv", ".~lock.review.csv#"])
def test_decisions_wait_for_an_open_file_but_not_for_a_stale_lock(tmp_path, name):
    record(tmp_path, [decided()])
    (tmp_path / name).touch()
    assert record(tmp_path, [decided(status="open")]) == read_decisions(tmp_path).waiting == 1
    assert (len(table(tmp_path)), story(tmp_path)[-1]) == (2, ("open", False))
    os.utime(tmp_path / name, (1e9, 1e9))
    assert record(tmp_path, []) == 0
    assert len(table(tmp_path)) == 3


@pytest.mark.parametrize("cause", ["workbook", "lost its header", "no column When"])
def test_a_file_that_is_no_longer_a_review_is_never_written(tmp_path, cause):
    record(tmp_path, [decided()])
    if cause == "workbook":
        openpyxl.Workbook().save(tmp_path / "review.csv")
    else:
        save(tmp_path, table(tmp_path)[1:] if "header" in cause else [row[:4] for row in table(tmp_path)])
    before = (tmp_path / "review.csv").read_bytes()
    assert record(tmp_path, [decided(B)]) == 2
    decisions = read_decisions(tmp_path)
    assert cause in decisions.faults[0].cause
    assert decisions.by_id == {A: [decided()], B: [decided(B)]}
    assert (tmp_path / "review.csv").read_bytes() == before


def test_one_place_to_write_is_enough_and_none_is_an_error(tmp_path):
    (tmp_path / "review-copies").touch()
    assert record(tmp_path, [decided()]) == 0
    (tmp_path / "~$review.csv").touch()
    with pytest.raises(TieoutError, match="nothing was recorded"):
        record(tmp_path, [decided(B)])
    assert read_decisions(tmp_path).by_id == {A: [decided()]}


@pytest.mark.parametrize("contents", ["", "{}x", "[1]", '[{"ID": 1}]', "null"])
def test_a_damaged_copy_is_named(tmp_path, contents):
    record(tmp_path, [decided()])
    (copy,) = (tmp_path / "review-copies").glob("*.json")
    copy.write_text(contents)
    decisions = read_decisions(tmp_path)
    assert [fault.path for fault in decisions.faults] == [f"review-copies/{copy.name}"]
    assert decisions.by_id == {A: [decided()]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_kill_at_any_byte_is_made_good(tmp_path, encoding):
    path = tmp_path / "review.csv"
    save(tmp_path, [HEADER.split(",")], encoding)
    start = path.stat().st_size if encoding == "utf-16" else 0
    decisions = [decided(note='é "x"\ny', about="z"), decided(status="open", minutes=1)]
    record(tmp_path, decisions)
    whole = path.read_bytes()
    for size in range(start, len(whole)):
        path.write_bytes(whole[:size])
        cut = read_decisions(tmp_path)
        assert (cut.by_id, cut.faults) == ({A: decisions}, ()), size
        assert record(tmp_path, []) == 0
        assert path.read_bytes() == whole, size


def test_half_a_row_that_excel_has_saved_overrules_nothing(tmp_path):
    record(tmp_path, [decided(), decided(status="open", minutes=1)])
    save(tmp_path, [HEADER.split(","), [A, "accepted", "a mis"]])
    assert story(tmp_path) == [("accepted", False), ("open", False)]
    record(tmp_path, [])
    assert story(tmp_path)[-1] == ("open", False)


def test_a_failed_append_is_taken_back(tmp_path, monkeypatch):
    record(tmp_path, [decided()])
    before = (tmp_path / "review.csv").read_bytes()

    def full_disk(descriptor):
        if os.path.samestat(os.fstat(descriptor), (tmp_path / "review.csv").stat()):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    assert record(tmp_path, [decided(B)]) == 1
    assert (tmp_path / "review.csv").read_bytes() == before


@pytest.mark.parametrize("seed", range(12))
def test_no_sort_save_or_stale_overwrite_changes_what_was_decided(tmp_path, seed):
    chance = random.Random(seed)
    path, form = tmp_path / "review.csv", ("utf-8-sig", ",")
    record(tmp_path, [decided(note="é")])
    expected, saves = {A: [("accepted", "é")]}, []
    for step in range(30):
        saves.append((path.read_bytes(), form))
        finding, status = chance.choice([A, B]), chance.choice(DECIDED)
        action = chance.choice(["decide", "type", "save", "overwrite"])
        rows = list(csv.reader(io.StringIO(path.read_text(form[0])), delimiter=form[1]))
        header = next(row for row in rows if "ID" in row)
        if action == "decide":
            note = chance.choice(TEXTS)
            record(tmp_path, [decided(finding, status, note, chance.randint(-99, 99))])
            expected.setdefault(finding, []).append((status, note))
        elif action == "type":
            cells = {"ID": finding, "Status": status, "Note": f"señal {step}"}
            save(tmp_path, [*rows, [cells.get(name, "") for name in header]], *form)
            record_again(tmp_path, finding)
            expected.setdefault(finding, []).append((status, cells["Note"]))
        elif action == "save":
            form = chance.choice(["utf-8-sig", "utf-8", "cp1252", "utf-16"]), chance.choice(",;\t")
            order = chance.sample(range(9), 9)
            chance.shuffle(rows)
            save(tmp_path, [[row[n] for n in order] for row in rows], *form, last_newline=chance.random() < 0.5)
        else:
            data, form = chance.choice(saves)
            path.write_bytes(data)
        decisions = read_decisions(tmp_path)
        assert not decisions.faults
        assert {key: [(d.status, d.note) for d in made] for key, made in decisions.by_id.items()} == expected
    assert record(tmp_path, []) == 0
    before = read_decisions(tmp_path)
    forget_copies(tmp_path)
    assert read_decisions(tmp_path) == before


def test_any_bytes_are_read_without_raising(tmp_path):
    record(tmp_path, awkward()[-4:])
    whole, chance = (tmp_path / "review.csv").read_bytes(), random.Random(1)
    for _ in range(300):
        data = bytearray(whole[: chance.randint(1, len(whole))])
        for _ in range(4):
            data[chance.randrange(len(data))] = chance.choice(b'\0\r\n",;9\xff\xc3')
        (tmp_path / "review.csv").write_bytes(data)
        assert len(read_decisions(tmp_path).by_id[A]) >= 4


def test_several_people_decide_at_once(tmp_path):
    script = f"""
import datetime, pathlib, sys
from tieout.books.review.decisions import Decision
from tieout.workspace.routine.review_file import record
print(flush=True)
sys.stdin.read()
for n in range(20):
    record(pathlib.Path(sys.argv[1]), [Decision({A!r}, "open", f"n{{n}}", sys.argv[2], {NOON!r})])
"""
    command = [sys.executable, "-c", script, tmp_path]
    people = [subprocess.Popen([*command, name], stdin=subprocess.PIPE, stdout=subprocess.PIPE) for name in "wxyz"]
    for person in people:
        person.stdout.readline()
    for person in people:
        person.stdin.close()
    for person in people:
        assert person.wait() == 0
        person.stdout.close()
    assert len(table(tmp_path)) == 81
    decisions = read_decisions(tmp_path).by_id[A]
    for name in "wxyz":
        assert [decision.note for decision in decisions if decision.by == name] == [f"n{n}" for n in range(20)]


@pytest.mark.slow
def test_libreoffice_saves_it_twice_and_changes_nothing(tmp_path):
    office = need(shutil.which("soffice"), "LibreOffice")
    record(tmp_path, awkward())
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    # Separator, quote and encoding (76 is UTF-8, and 1 is Windows' own). On opening, dates and the like are detected.
    folder = tmp_path
    for opened, saved in [("44,34,76", "59,34,1"), ("59,34,1", "9,34,65535")]:
        filters = [f"--infilter=CSV:{opened},1,,1033,false,true", "--convert-to"]
        filters.append(f"csv:Text - txt - csv (StarCalc):{saved}")
        command = [office, profile, "--headless", *filters, "--outdir", folder / "again", folder / "review.csv"]
        subprocess.run(command, check=True, capture_output=True)
        folder /= "again"
        decisions = read_decisions(folder)
        assert (decisions.by_id, decisions.faults) == ({A: awkward()}, ())
        assert record(folder, []) == 0
