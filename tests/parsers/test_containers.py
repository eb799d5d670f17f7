"""Archives, packed files, and text that is no table."""

import bz2
import gzip
import io
import lzma
import tarfile

import pytest
from forms import zipped
from support import reports, rows_of, save, text_of, write

import tieout
from tieout.parsers import limits
from tieout.parsers.containers import loading
from tieout.parsers.containers.disk import expand
from tieout.parsers.containers.markup import markup_of
from tieout.parsers.containers.sources import Opener, Source

LOAD = reports()["SD_RTLOAD"].text()


@pytest.mark.parametrize(
    ("text", "markup"),
    [
        ('<?xml version="1.0"?>\n<feed><value>1</value></feed>', "XML"),
        ("<!-- exported -->\n<ns:Statement xmlns:ns='urn:x'><ns:Day/></ns:Statement>", "XML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "XML"),
        ('<?xml version="1.0"?><!DOCTYPE html PUBLIC "x"><html><body>Sign in</body></html>', "HTML"),
        ('<!-- portal -->\n<HTML lang="en"><body>Sign in', "HTML"),
        ("<form><input name='user'/></form>", "HTML"),
        ('{"Prices": [{"Hour": 1}]}', "JSON"),
        ('[\n  {\n    "Hour": 1\n  }\n]', "JSON"),
        ('[["Hour", "MW"], [1, 2]]', "JSON"),
        ("<DATE>\t<HOUR>\n2025-06-03\t1\n", None),
        ("[Prices]\nHour,LMP\n", None),
        ("[2025],\nHour,LMP\n", None),
    ],
)
def test_markup_is_told_from_tables(text, markup):
    assert markup_of(text.encode()) == markup


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ('<?xml version="1.0"?><feed>' + "<value>1</value>" * 10_000 + "</feed>", "XML"),
        ('{"Date": 1, "MW": 2}', "JSON"),
    ],
    ids=["XML on one long line", "JSON"],
)
def test_xml_or_json_with_no_spec_is_called_that(tmp_path, text, kind):
    path, paths = write(tmp_path / "export", text.encode("utf-16")), save(tmp_path / "in", reports(), "SD_RTLOAD")
    for result in (tieout.check(path), tieout.shadow(paths, path), tieout.invoice(path, paths)):
        (finding,) = (each for each in result.findings if each.file == str(path))
        assert (finding.code, f"{kind} with no spec" in finding.message, result.exit_code) == ("no_spec", True, 2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "IBM850"])
def test_large_xml_is_streamed_as_utf8(tmp_path, monkeypatch, encoding):
    monkeypatch.setattr(loading, "_LARGE_BYTES", 10)
    text = f'<?xml version="1.0" encoding="{encoding}"?><a>{"<b>Peña</b>" * 60_000}</a>'
    path = write(tmp_path / "f.xml.gz", gzip.compress(text.encode(encoding)))
    with Opener() as opener:
        document = loading.load(Source(str(path), size=path.stat().st_size), opener)
    assert (len(document.data) < len(text), b"".join(document.chunks())) == (True, text.encode())


def tarred(*files):
    """Each file is a name and its bytes, or a name and the type and target of a link."""
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w") as archive:
        for name, contents in files:
            member = tarfile.TarInfo(name)
            if isinstance(contents, bytes):
                member.size = len(contents)
                archive.addfile(member, io.BytesIO(contents))
            else:
                member.type, member.linkname = contents
                archive.addfile(member)
    return data.getvalue()


def with_stale_directory(data):
    """The directory keeps the checksum and sizes of a shorter, older member."""
    older = zipped(data[:-200])
    return (newer := zipped(data))[: newer.index(b"PK\x01\x02")] + older[older.index(b"PK\x01\x02") : -22] + newer[-22:]


DATA = LOAD.encode()
TAR = tarred(("./notes.txt", b"See the desk."), ("./june/load.csv", DATA))
PACKED = {
    "f.bz2": bz2.compress(DATA),
    "f.xz": lzma.compress(DATA, preset=0),
    "f.tar": TAR,
    "f.tgz": gzip.compress(TAR),
    "f.tar.bz2": bz2.compress(TAR),
    "f.tar.xz": lzma.compress(TAR, preset=0),
    "tar in zip.zip": zipped(gzip.compress(TAR), "f.tgz"),
    "zip in tar.tar": tarred(("f.zip", zipped(bz2.compress(DATA)))),
    "three deep.gz": gzip.compress(gzip.compress(gzip.compress(DATA))),
    "two streams.gz": gzip.compress(DATA[:100]) + gzip.compress(DATA[100:]),
    "two streams.bz2": bz2.compress(DATA[:100]) + bz2.compress(DATA[100:]),
    "padded streams.xz": lzma.compress(DATA[:100], preset=0)
    + bytes(8)
    + lzma.compress(DATA[100:], preset=0)
    + bytes(4),
    "links.tar": tarred(
        ("a/latest.csv", (tarfile.SYMTYPE, "../f.csv")), ("./f.csv", DATA), ("g.csv", (tarfile.LNKTYPE, "f.csv"))
    ),
    "stale.zip": with_stale_directory(DATA),
}


@pytest.mark.parametrize("name", PACKED)
def test_a_packed_report_in_a_folder_is_checked(tmp_path, name):
    write(tmp_path / name, PACKED[name])
    result = tieout.check(tmp_path)
    assert (result.exit_code, [file.cells.checked for file in result.files]) == (0, [72])


ENCRYPTED = bytearray(zipped(DATA))
ENCRYPTED[6] = ENCRYPTED[ENCRYPTED.index(b"PK\x01\x02") + 8] = 1
UNOPENED = {
    "7z": (b"7z\xbc\xaf\x27\x1c" + bytes(99), "7-Zip archive, which Tieout cannot open. Unpack it"),
    "rar": (b"Rar!\x1a\x07\x01\x00" + bytes(99), "RAR archive"),
    "zst": (b"\x28\xb5\x2f\xfd" + bytes(99), "Zstandard"),
    "gpg": (b"\x85\x01\x0c\x03" + bytes(99), "Decrypt it"),
    "encrypted zip": (bytes(ENCRYPTED), "encrypted"),
    "cut bz2": (PACKED["f.bz2"][:-20], "corrupt or cut off"),
    "cut xz": (PACKED["f.xz"][:-20], "corrupt or cut off"),
    "bz2 with a damaged second stream": (PACKED["f.bz2"] + b"X" + PACKED["f.bz2"][1:], "corrupt or cut off"),
    "xz with a damaged second stream": (PACKED["f.xz"] + b"X" + PACKED["f.xz"][1:], "corrupt or cut off"),
    "two tars joined": (TAR + TAR, "follows the archive's end"),
    "tar with a link that leads out": (tarred(("g.csv", (tarfile.LNKTYPE, "f.csv"))), "empty"),
    "ods": (zipped(b"application/vnd.oasis.opendocument.spreadsheet", "mimetype"), "Save it as .xlsx"),
    "numbers": (zipped(bytes(9), "Index/Document.iwa"), "Save it as .xlsx"),
    "tar cut in a file": (TAR[:3000], "corrupt or cut off"),
    "tar cut between files": (TAR[:1024], "corrupt or cut off"),
    "tar with a damaged header": (TAR[:1030] + b"X" + TAR[1031:], "corrupt or cut off"),
    "tgz with a wrong checksum": (PACKED["f.tgz"][:-8] + bytes(8), "corrupt or cut off"),
    "four deep": (gzip.compress(PACKED["three deep.gz"]), "nested more than 3 deep"),
}


@pytest.mark.parametrize("name", UNOPENED)
def test_an_archive_that_cannot_be_opened_is_never_skipped(tmp_path, name):
    data, advice = UNOPENED[name]
    write(tmp_path / f"june.{name}", data)
    save(tmp_path, reports(), "SD_RTLOAD")
    result = tieout.check(tmp_path)
    assert (result.exit_code, [advice in each.message for each in result.findings if "june." in each.file]) == (
        2,
        [True],
    )


@pytest.mark.parametrize("name", ["f.bz2", "f.xz", "f.tar", "f.tgz", "tar in zip.zip"])
def test_every_kind_of_packing_has_the_same_limit(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", len(DATA) - 1)
    result = tieout.check(write(tmp_path / name, PACKED[name]))
    assert (result.exit_code, "unpacks to more than the limit" in result.findings[0].message) == (2, True)


@pytest.mark.parametrize("inner", ["f.tar", "f.tar!june", "f.tar!june/", "f.tar!june/load.csv"])
def test_a_part_of_an_archive_is_given_by_its_name_whatever_lies_beside_it(tmp_path, inner):
    path = write(tmp_path / "all.tar", tarred(("a.7z", UNOPENED["7z"][0]), ("f.tar", TAR), ("g.csv", DATA)))
    result = tieout.check(f"{path}!{inner}")
    assert (result.exit_code, [file.path for file in result.files]) == (0, [f"{path}!f.tar!june/load.csv"])


def test_a_report_whose_record_types_were_moved_is_not_called_cut_off(tmp_path):
    rows = [row if row[0] == "C" else row[::-1] for row in rows_of(LOAD)]
    result = tieout.check(write(tmp_path / "f.csv", text_of(rows)))
    assert (result.exit_code, [(each.code, each.line) for each in result.findings]) == (2, [("unreadable", 5)])
    assert f"record type (H) is in column {len(rows[4])}" in result.findings[0].message


def test_a_tar_that_was_replaced_is_read_anew(tmp_path):
    assert tieout.check(write(tmp_path / "f.tar", TAR)).exit_code == 0
    wrong = tarred(("load.csv", DATA.replace(b"100.0000", b"50", 1)))
    assert tieout.check(write(tmp_path / "f.tar", wrong)).exit_code == 1


def test_brackets_in_a_name_are_only_brackets(tmp_path):
    first, second = (write(tmp_path / folder / "June [a]/f1 [v2].csv", "x") for folder in ("Reports [25]", "Reports 2"))
    for pattern, found in {
        "Reports [25]/June [a]/*.csv": [first],
        "Reports [25]/**/f[0-9]*.csv": [first],
        "Reports*/June [a]/* [v2].csv": [second, first],
        "Reports [0-9]/*/*": [second],
    }.items():
        assert expand(str(tmp_path / pattern)) == list(map(str, found)), pattern
