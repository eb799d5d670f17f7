"""Users' specs are compiled when they are needed, and once. All specs and tables here are invented."""

import os

import pytest
from support import cli, write

import tieout
from tieout.specs import library, library_of

SPEC = """report = "FEE_#"
layout = "table"
basis = "documented"
[sections.rows]
key = ["asset"]
[sections.rows.columns]
asset = { header = "Asset ID", type = "id" }
energy = { header = "Energy #", unit = "MWh" }
fee = { header = "Fee #", unit = "$", formula = "energy * 2" }
"""


@pytest.fixture
def specs(tmp_path):
    for number in range(12):
        write(tmp_path / f"specs/fee_{number}.toml", SPEC.replace("#", str(number)))
    return tmp_path / "specs"


def fees(folder, number):
    return write(folder / "fees.csv", f"Asset ID,Energy {number},Fee {number}\n1,10.000,20.00\n")


def edit(path, old, new):
    """As a quick edit may leave it: with the same time."""
    before = path.stat()
    write(path, path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_only_the_spec_that_fits_is_compiled_and_only_once(specs, tmp_path, monkeypatch):
    built, build = [], library.build
    monkeypatch.setattr(
        library, "build", lambda outline, finder: built.append(outline.keys.report) or build(outline, finder)
    )
    assert [tieout.check(fees(tmp_path, 3), specs=specs).exit_code for _ in range(2)] == [0, 0]
    assert built == ["FEE_3"]


def test_an_edit_is_seen_by_the_next_call(specs, tmp_path):
    assert tieout.check(fees(tmp_path, 3), specs=specs).exit_code == 0
    edit(specs / "fee_3.toml", "* 2", "* 3")
    assert [finding.expected for finding in tieout.check(fees(tmp_path, 3), specs=specs).findings] == [30]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("energy * 2", "enrgy * 2", "no column 'enrgy'"),
        ('key = ["asset"]', 'key = ["aset"]', "'aset'"),
        ('header = "Fee 3"', "header = 3", "key 'header'"),
        ('header = "Fee 3"', 'haeder = "Fee 3"', "unknown key 'haeder'"),
        ("rows.columns]", "rows.colums]", "unknown key 'colums'"),
        ('* 2" }', '* 2"', "not valid TOML"),
    ],
)
def test_a_wrong_spec_is_refused_when_it_is_used_and_by_lint(specs, tmp_path, old, new, cause):
    edit(specs / "fee_3.toml", old, new)
    for result in (cli("check", fees(tmp_path, 3), "--specs", specs), cli("specs", "lint", specs)):
        assert result.exit_code == 2
        assert "fee_3.toml" in result.stderr
        assert cause in result.stderr


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"table"', '"tabel"', "did you mean 'table'"),
        ("basis", "bassis", "unknown key"),
        ("FEE_3", "FEE_4", "FEE_4 too"),
    ],
)
def test_a_slip_at_the_top_is_refused_at_once(specs, old, new, cause):
    edit(specs / "fee_3.toml", old, new)
    with pytest.raises(tieout.SpecError, match=f"fee_3.toml.*{cause}"):
        library_of([str(specs)])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('layout = "table"', 'notes = """\n[1] says\nreport = "OTHER"\n"""\nlayout = "table"'),
        ('"Energy 3"', '"Volume", aliases = ["ENERGY_3 (A)"]'),
        ("fee = {", "".join(f'{name} = {{ header = "{name}", optional = true }}\n' for name in "abcd") + "fee = {"),
        ("[sections.rows.columns]\n", 'each = { x = "3" }\n[sections.rows.columns]\n"a{}" = { header = "A {}" }\n'),
    ],
)
def test_a_spec_is_found_however_it_is_written(specs, tmp_path, old, new):
    edit(specs / "fee_3.toml", old, new)
    assert tieout.check(fees(tmp_path, 3), specs=specs).files[0].report == "FEE_3"
