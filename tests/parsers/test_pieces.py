"""A large file is read in pieces. Here they are a few lines long, so that every fault falls near an edge."""

import pytest
from support import reports, write

import tieout
from tieout.parsers import plain_rows


def saved(folder, change=None):
    """The day's load assets, and their rows. `change` is a text, and the cell of line 40 that it replaces."""
    file = reports()["SD_RTLOAD"]
    lines = file.text().split("\r\n")
    if change:
        cells = lines[39].split(",")
        cells[change[1]] = change[0]
        lines[39] = ",".join(cells)
    return write(folder / file.name, "\r\n".join(lines)), file.sections["assets"][1]


def test_the_pieces_make_up_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(plain_rows, "_PIECE_BYTES", 300)
    path, rows = saved(tmp_path)
    frame = tieout.read(path).sections["assets"]
    assert list(frame.index) == list(range(7, 7 + len(rows)))
    assert list(frame["Load Reading"]) == [float(row["reading"]) for row in rows]
    assert list(frame["Asset Name"]) == [row["asset_name"] for row in rows]


@pytest.mark.parametrize(
    ("change", "code"),
    [(("", 8), "blank_cell"), (("nan", 8), "bad_cell"), (("-1e13", 8), "bad_cell"), (('"Retail', -1), "bad_row")],
)
@pytest.mark.parametrize("piece_bytes", [1, 300])
def test_a_fault_in_a_later_piece_is_found_on_its_line(tmp_path, monkeypatch, change, code, piece_bytes):
    monkeypatch.setattr(plain_rows, "_PIECE_BYTES", piece_bytes)
    findings = tieout.read(saved(tmp_path, change)[0]).findings
    assert [(each.code, each.line) for each in findings] == [(code, 40)]
