"""The XML layout, on a small invented file and spec."""

import codecs
import zipfile

import pytest
from support import cli

import tieout

SPEC = """
report = "TOLLS"
layout = "xml"
basis = "documented"
xml.root = "Tolls"

[sections.days]
element = "Day"
key = ["gate", "date"]

[sections.days.columns]
gate = { header = "id" }
date = { header = "Date", type = "date" }
mwh = { header = "MWh", unit = "MWh" }
toll = { header = "Toll", unit = "$", formula = "mwh * 2.5" }
"""
TOLLS = """<Tolls>
<Gate id="Peña">
<Day><Date>2025-06-01</Date><MWh>10</MWh><Toll>25.00</Toll></Day>
<Day><Date>2025-06-02</Date><MWh>1.2E1</MWh>
<Toll><![CDATA[ 33.00 ]]></Toll></Day>
</Gate>
</Tolls>
"""
LAUGHS = '<!DOCTYPE Tolls [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;&a;&a;">]>'


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>{TOLLS}'


@pytest.fixture
def check(tmp_path):
    (tmp_path / "tolls.toml").write_text(SPEC)

    def run(data, name="tolls.xml"):
        if data is not None:
            (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return tieout.check(tmp_path / name, specs=[tmp_path / "tolls.toml"])

    return run


def said(result):
    return [(each.code, each.line, each.key.get("id"), each.difference) for each in result.findings]


@pytest.mark.parametrize(
    "data",
    [
        TOLLS,
        TOLLS.replace("\n", "\r\n"),
        codecs.BOM_UTF8 + declared("UTF-8").encode(),
        declared("UTF-16").encode("utf-16"),
        declared("UTF-16").encode("utf-16-be"),
        declared("UTF-16").encode(),
        declared("ISO-8859-1").encode("latin-1"),
        declared("IBM850").encode("cp850"),
        TOLLS.replace("<Tolls>", '<Tolls xmlns="urn:example">'),
        TOLLS.replace("</", "</n:")
        .replace("<D", "<n:D")
        .replace("<M", "<n:M")
        .replace("<G", "<n:G")
        .replace("<T", "<n:T"),
        "<!DOCTYPE Tolls>" + TOLLS.replace("ñ", "&#241;"),
    ],
    ids=range(11),
)
def test_every_form_gives_the_same_finding_on_the_same_line(check, data):
    assert said(check(data)) == [("mismatch", 5, "Peña", -3)]


def test_blank_lines_before_the_declaration_are_counted(check):
    assert said(check("\n\n" + declared("UTF-8"))) == [("mismatch", 7, "Peña", -3)]


def test_in_an_archive(check, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("tolls.xml", TOLLS)
    assert said(check(None, "all.zip")) == [("mismatch", 5, "Peña", -3)]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (TOLLS[:-20], "cut off inside"),
        (declared("UTF-8")[:60], "cut off inside"),
        (TOLLS.replace("</Gate>", "</Gates>"), "malformed"),
        (TOLLS + TOLLS, "malformed"),
        (LAUGHS + TOLLS.replace("Peña", "&b;"), "entities"),
        ('<!DOCTYPE Tolls SYSTEM "tolls.dtd">' + TOLLS.replace("10", "1&zero;"), "entities"),
        (TOLLS.replace("</Gate>", "<a>" * 200), "nested deeper"),
        (TOLLS.replace("25.00", "9" * 200_000), "longer than the limit"),
        (TOLLS.replace("Tolls", "Other"), "XML with no spec"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_is_refused_whole(check, data, words):
    result = check(data)
    (finding,) = result.findings
    assert (result.exit_code, words in finding.message) == (2, True), finding.message


def test_no_element_is_lost_without_a_word(check):
    result = check(TOLLS.replace("<MWh>10</MWh>", "<MWh>10</MWh><MWh>11</MWh><Extra>1</Extra>"))
    assert sorted((each.code, each.line) for each in result.findings) == [
        ("bad_cell", 3),
        ("mismatch", 5),
        ("unknown_column", 3),
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('element = "Day"', "", "an 'element' in each section"),
        ("xml.root", "xml.rot", "unknown key 'rot'"),
        ('"Tolls"', '"Tolls"\nxml.fields.day = "days.dat"', "no column 'days.dat'"),
        ('layout = "xml"', 'layout = "table"', "go with layout"),
    ],
)
def test_a_wrong_spec_is_refused(tmp_path, old, new, words):
    (tmp_path / "tolls.toml").write_text(SPEC.replace(old, new))
    assert words in cli("specs", "lint", tmp_path).output
