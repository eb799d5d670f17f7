"""What the cache can hold comes back as it was, and nothing else can be got out of it."""

from collections import Counter
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal
from zoneinfo import ZoneInfo

import msgspec
import numpy as np
import pytest

from tieout.parsers.own.settings import Stated
from tieout.parsers.report import Numbers
from tieout.specs import library_of
from tieout.validators.findings.dollars import Account, Dollars
from tieout.workspace.cache.entries import Entries
from tieout.workspace.settings import Settings


@pytest.fixture
def entries(tmp_path):
    return Entries(Settings(root=str(tmp_path), cache=str(tmp_path / ".tieout")), library_of(()))


def returned(value, entries):
    (value,) = entries.decoded(entries.encoded(value), {})
    return value


@pytest.mark.parametrize(
    "value",
    [
        [None, True, 1, 1.0, -0.0, float("nan"), "list", b"", (), ["tuple"]],
        {(1, 2): Decimal("1.50"), date(2025, 1, 2): Counter(a=-1), "sets": ({1}, frozenset("a"))},
        [datetime(2025, 11, 2, 1, 30, fold=1, tzinfo=ZoneInfo("America/New_York")), datetime(2025, 1, 1, tzinfo=UTC)],
        [timezone(timedelta(hours=-5), "EST"), datetime(2025, 1, 1), np.float64(1.5), np.int32(2), np.True_],
        [
            np.zeros((0, 3), np.int8),
            np.arange(6).reshape(2, 3).T,
            np.array(["a", "bc"]),
            np.array([(1,), None], object),
        ],
        [Account("1", None, "Energy"), Dollars(Decimal("0.75")), Stated(unit="kWh")],
    ],
)
def test_a_value_comes_back_with_its_types(value, entries):
    assert repr(returned(value, entries)) == repr(value)


def test_what_was_one_object_is_one_again(entries):
    column, spec = Numbers(np.ones(2)), library_of(()).spec("SR_DALOCSUM")
    first, second, *parts = returned([column, column, spec, spec.rules[-1]], entries)
    assert first is second
    assert parts == [spec, spec.rules[-1]]


@pytest.mark.parametrize("value", [lambda: 1, object(), 1 << 70, "\udcff", print, Exception()])
def test_any_other_value_is_not_kept(value, entries):
    assert (entries.encoded(value), entries.key(value)) == (None, None)


@pytest.mark.parametrize(
    "data",
    [
        ["pathlib:Path", "x"],
        ["__main__:main"],
        ["workspace.cache.store:Path", "x"],
        ["workspace.workspace:Workspace", None],
        ["workspace.settings:listed", None],
        ["function", "workspace.settings:listed"],
        ["array", "|O", [1], b"12345678"],
        ["validators.findings.dollars:Dollars"],
        [],
    ],
)
def test_only_tieouts_own_records_are_made(data, entries):
    assert entries.decoded(msgspec.msgpack.encode([None, data]), {}) is None


def test_a_text_that_says_where_the_folder_is_does_not_move_with_it(entries, tmp_path):
    content = entries.encoded(f"see {tmp_path}")
    moved = Entries(Settings(root=str(tmp_path / "moved"), cache=""), library_of(()))
    assert (entries.decoded(content, {}), moved.decoded(content, {})) == ((f"see {tmp_path}",), None)
