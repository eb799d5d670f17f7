"""Rare kinds of file, and files past a limit. All are invented."""

import errno
import gzip
import io
import lzma
import os
import struct
import tarfile
import zipfile
from pathlib import Path

import pytest
from book_files import record, xlsb_of, xlsx_of

import tieout
from tieout.parsers import limits
from tieout.parsers.containers import packing
from tieout.parsers.containers.loading import load
from tieout.parsers.containers.sources import Opener, Source, find_sources
from tieout.parsers.containers.workbooks import book
from tieout.parsers.containers.workbooks.web_figures import in_full
from tieout.parsers.problems import InputError


def rows(path):
    with Opener() as opener:
        return [line.cells for line in load(Source(str(path)), opener).records()]


def behind(*paths):
    with Opener() as opener:
        return [str(entry) if isinstance(entry, InputError) else entry.name for entry in find_sources(paths, opener)]


def biff(kind, body=b""):
    return struct.pack("<HH", kind, len(body)) + body


@pytest.mark.parametrize(
    "start",
    [
        biff(0x209, struct.pack("<3H", 0, 0x10, 0)),
        biff(0x409, struct.pack("<3H", 0, 0x10, 0)),
        biff(0x809, struct.pack("<4H", 0, 0x10, 0, 0)),
    ],
)
def test_a_bare_stream_of_xls_records_is_read(tmp_path, start):
    cells = biff(0x204, struct.pack("<4H", 0, 0, 0, 2) + b"MW") + biff(0x203, struct.pack("<3Hd", 1, 0, 0, 1.5))
    (tmp_path / "a.xls").write_bytes(start + cells + biff(0x0A))
    assert rows(tmp_path / "a.xls") == [["MW"], ["1.5"]]
    (tmp_path / "cut.xls").write_bytes(start + cells)
    with pytest.raises(InputError, match="corrupt"):
        rows(tmp_path / "cut.xls")


def test_a_sheet_of_excel_5_with_no_workbook_is_refused_with_advice(tmp_path):
    (tmp_path / "a.xls").write_bytes(biff(0x809, struct.pack("<4H", 0x500, 0x10, 0, 2000)) + biff(0x0A))
    with pytest.raises(InputError, match="old kind of workbook"):
        rows(tmp_path / "a.xls")


def test_the_records_of_excel_2_are_read(tmp_path):
    cells = biff(4, struct.pack("<2H3xB", 0, 0, 2) + b"MW") + biff(3, struct.pack("<2H3xd", 1, 0, 1.5))
    (tmp_path / "a.xls").write_bytes(biff(9, struct.pack("<2H", 2, 0x10)) + cells + biff(0x0A))
    assert rows(tmp_path / "a.xls") == [["MW"], ["1.5"]]


@pytest.mark.parametrize(
    ("shown", "value", "right"),
    [
        ("150%", "1.504", "150.4%"),
        ("(20,4 %)", "-0.20412", "-20.412%"),
        ("0.25%", "0.2512", "0.2512"),
        ("1.00E-03", "1.0004E-3", "0.0010004"),
        ("$-", "0.001", "0.001"),
        ("- \u20ac", "0.001", "0.001"),
        ("#####", "12345.678", "12345.678"),
        ("($1,235)", "-1234.5", "-1234.5"),
        ("1.234,57 \u20ac", "1234.567", "1234.567"),
        ("\u221212.00", "-12.004", "-12.004"),
        ("12.00-", "-12.004", "-12.004"),
        ("10 MWh", "10.4", "10.4"),
        ("$1.2M", "1234567", "1234567"),
        ("1 1/2", "1.49", "1.49"),
        *[(date, "42156", date) for date in ("6/1/2015", "6/1", "01-Jun-15", "Jun-15", "20150601", "1.6.2015", "00")],
        *[(time, "0.25", time) for time in ("6:00", "6 AM", "06")],
        ("TRUE", "1", "TRUE"),
        ("12", "", "12"),
    ],
)
def test_a_web_tables_figure_is_read_in_full(shown, value, right):
    assert in_full(shown, {"x:num": value}) == in_full(shown, {"sdval": value}) == right


def test_libreoffices_format_tells_a_percentage_from_a_sign_that_is_only_text():
    assert in_full("0%", {"sdval": "0.004", "sdnum": "1033;0;0%"}) == "0.4%"
    assert in_full("0%", {"sdval": "0.004", "sdnum": '1033;0;0"%"'}) == "0.004"


def test_a_v7_tar_is_an_archive(tmp_path):
    entry = tarfile.TarInfo("day.csv")
    entry.size = 4
    header = bytearray(entry.tobuf(tarfile.USTAR_FORMAT)[:257].ljust(512, b"\0"))
    header[148:157] = b" " * 8 + b"\0"
    header[148:155] = b"%06o\0" % sum(header)
    (tmp_path / "a.tgz").write_bytes(gzip.compress(header + b"a,b\n".ljust(1536, b"\0")))
    assert behind(tmp_path / "a.tgz") == ["day.csv"]


@pytest.mark.parametrize(
    ("names", "right"),
    [
        (["[Content_Types].xml", "day.csv"], ["day.csv"]),
        (["mimetype", "day.csv"], ["day.csv", "mimetype"]),
        (["[Content_Types].xml", "word/document.xml"], ["a.zip"]),
        (["[Content_Types].xml", "xl/workbook.xml"], ["a.zip"]),
        (["mimetype", "content.xml"], ["a.zip"]),
    ],
)
def test_a_mark_alone_makes_no_office_document_of_a_zip(tmp_path, names, right):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in names:
            archive.writestr(name, "a,b\n")
    assert behind(tmp_path / "a.zip") == right


@pytest.mark.parametrize("name", ["closed/day.csv", "closed/a.zip!day.csv", "closed/*.csv"])
def test_a_path_that_cannot_be_looked_at_is_a_finding(tmp_path, monkeypatch, name):
    def refusing(look):
        def look_or_refuse(path, **options):
            if Path(str(path)).parent.name == "closed":
                raise PermissionError(errno.EACCES, "Permission denied", str(path))
            return look(path, **options)

        return look_or_refuse

    monkeypatch.setattr(os, "stat", refusing(os.stat))
    monkeypatch.setattr(os, "lstat", refusing(os.lstat))
    (finding,) = tieout.check(tmp_path / name).findings
    assert finding.message == "It cannot be read: Permission denied."


def test_a_first_row_past_the_limit_is_a_finding(tmp_path):
    (tmp_path / "a.csv").write_text("1," * 1500)
    (finding,) = tieout.check(tmp_path).findings
    assert "limit of 1,000 columns" in finding.message


def test_tieouts_json_is_skipped_as_its_own(tmp_path):
    (tmp_path / "a.csv").write_text("a,b\n1,2\n")
    (tmp_path / "out.json").write_text(tieout.check(tmp_path).to_json())
    (note,) = [finding for finding in tieout.check(tmp_path).findings if finding.severity == "note"]
    assert "Tieout's own outputs" in note.message


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress])
def test_a_packed_file_is_refused_by_the_size_that_it_states(tmp_path, monkeypatch, pack):
    (tmp_path / "a").write_bytes(pack(b"1,2\n" * 1000))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 4000)
    assert len(rows(tmp_path / "a")) == 1000
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 3999)
    monkeypatch.delattr(packing, "_Measured")
    with Opener() as opener, pytest.raises(InputError, match="limit of 3,999 bytes"):
        opener.read(Source(str(tmp_path / "a")))


def test_the_last_bytes_of_a_cut_off_gzip_file_are_no_size(tmp_path):
    (tmp_path / "a").write_bytes(gzip.compress(b"1,2\n" * 1000, 0)[:-100] + b"\xff" * 4)
    with pytest.raises(InputError, match="cut off"):
        rows(tmp_path / "a")


def test_a_zip_is_refused_by_the_count_that_it_states(tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP_FILECOUNT_LIMIT", 1)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in "abc":
            archive.writestr(name, "1")
    monkeypatch.setattr(limits, "ARCHIVE_MEMBERS", 2)
    monkeypatch.delattr(zipfile.ZipFile, "infolist")
    assert "more than 2 files" in behind(tmp_path / "a.zip")[0]


def sheet_of(kind, last_row, filled):
    """A workbook of one column, whose dimension ends at `last_row`."""
    if kind == "xlsx":
        dimension = f'<dimension ref="A1:A{last_row}"/><sheetData'
        return xlsx_of("<row><c><v>1</v></c></row>" * filled, change=lambda xml: xml.replace("<sheetData", dimension))
    cells = (record(0, struct.pack("<I", row)) + record(5, struct.pack("<IId", 0, 0, 1)) for row in range(filled))
    sheet = record(148, struct.pack("<4I", 0, last_row - 1, 0, 0)) + b"".join(cells) + record(146)
    return with_sheet(xlsb_of([], (0, 0, 0, 0)), sheet)


def with_sheet(workbook, sheet):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as before, zipfile.ZipFile(changed, "w") as after:
        for name in before.namelist():
            after.writestr(name, sheet if "sheet" in name.lower() else before.read(name))
    return changed.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xlsb"])
@pytest.mark.parametrize("last_row", [1, 101, 1_048_576])
def test_a_sheet_is_refused_unread_only_if_it_has_too_many_cells(tmp_path, monkeypatch, kind, last_row):
    monkeypatch.setattr(limits, "SHEET_CELLS", 100)
    (tmp_path / "a").write_bytes(sheet_of(kind, last_row, 100))
    assert len(rows(tmp_path / "a")) == 100
    (tmp_path / "a").write_bytes(sheet_of(kind, last_row, 101))
    monkeypatch.delattr(book.Grid, "__init__")
    with pytest.raises(InputError, match="limit of 100 cells"):
        rows(tmp_path / "a")
