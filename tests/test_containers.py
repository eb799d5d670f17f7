"""Archives, packed files, and text that is no table."""

import pytest
from support import reports, save, write

import tieout
from tieout.parsers.containers.markup import markup_of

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
