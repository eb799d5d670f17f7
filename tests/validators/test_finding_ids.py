"""A finding's id is stored by users, so it must stay the same for the same problem, and differ for any other."""

import gzip
import hashlib
import json
import random
import zipfile
from decimal import Decimal
from pathlib import Path

import pytest
from support import RESETTLED, as_typed, cli, cli_json, header_of, reports, rows_of, save, text_of, workbook, write

import tieout

NAMES = ("SR_DALOCSUM", "SR_RTLOCSUM")


def id_of(definition):
    return "t" + hashlib.sha256(definition.encode()).hexdigest()[:16]


def ids(result):
    """Of the errors and warnings. Saving a file another way may bring notes of its own."""
    return sorted(finding.id for finding in result.findings if finding.severity != "note")


def damaged(seed, version=None, scale=1):
    """An invented day's reports as rows, with wrong, blank and unreadable cells, two of them in a row's key."""
    rng, files = random.Random(seed), reports(version=version)
    tables = {}
    for name in NAMES:
        rows = rows_of(files[name].text())
        data = [line for line, row in enumerate(rows) if row[0] == "D"]
        for count, line in enumerate(rng.sample(data, 9)):
            row, headers = rows[line], header_of(rows, line + 1)
            at = rng.choice([at for at, header in enumerate(headers) if "Charge" in header and row[at]])
            if count < 2:
                row[headers.index("Location ID")] = "#N/A"
            elif count < 5:
                row[at] = rng.choice(["", "oops"])
            else:
                row[at] = str(Decimal(row[at]) + 50 * scale)
        tables[files[name].name] = rows
    return tables


def shuffled(rows, rng):
    """Each section's rows in another order."""
    result, block = [], []
    for row in rows:
        if row[0] == "D":
            block.append(row)
        else:
            result += [*rng.sample(block, len(block)), row]
            block = []
    return result


def saved(folder, tables):
    for name, rows in tables.items():
        write(folder / name, text_of(rows))
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_an_id_survives_every_way_to_save_a_report_and_is_no_other_problems(seed, tmp_path):
    tables = damaged(seed)
    plain = tieout.check(saved(tmp_path / "plain", tables), jobs=1)
    assert {"mismatch", "bad_cell"} <= {finding.code for finding in plain.findings}
    assert len({finding.id for finding in plain.findings}) == len(plain.findings)

    (tmp_path / "excel").mkdir()
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, rows in tables.items():
            archive.writestr(f"inner/{name}", text_of(rows))
            workbook(tmp_path / "excel" / f"{name[:-4]}.xlsx", ("Sheet1", as_typed(rows)))
    rng = random.Random(seed)
    forms = [
        tmp_path / "all.zip",
        tmp_path / "excel",
        saved(tmp_path / "sorted", {name: shuffled(rows, rng) for name, rows in tables.items()}),
        saved(tmp_path / "else/where", {f"{at}.csv": rows for at, rows in enumerate(tables.values())}),
        saved(tmp_path / "reissue", damaged(seed, RESETTLED, scale=3)),
    ]
    for form in forms:
        assert ids(tieout.check(form, jobs=1)) == ids(plain), form.name
    assert set(ids(tieout.check([tmp_path / "plain", tmp_path / "reissue"], jobs=1))) == set(ids(plain))
    assert set(ids(plain)) <= set(ids(tieout.ledger(tmp_path / "plain", jobs=1)))


def test_a_file_that_says_nothing_of_itself_goes_by_its_bare_name(tmp_path):
    paths = [write(tmp_path / "a/Broken.CSV", ""), write(tmp_path / "broken.csv.gz", gzip.compress(b""))]
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("broken.csv", "")
    for path in (*paths, tmp_path / "all.zip"):
        assert id_of('{"code":"unreadable","file":"broken"}') in ids(tieout.check(path))
    second = id_of('{"code":"unreadable","file":"broken","nth":1}')
    assert set(ids(tieout.check(paths))) == {id_of('{"code":"unreadable","file":"broken"}'), second}


STORED = Path(__file__).parents[1] / "released"
WRONG = next(STORED.glob("wrong/XX_ENERGY_*"))
WHOSE = '"customer":"99901","day":"2025-06-03","report":"XX_ENERGY"'
ROW = '"row":[["hour","2025-06-03T05:00:00+00:00"],["location","7"]],"section":"customer"'


def test_the_id_of_a_cell_is_fixed_for_ever(tmp_path):
    assert id_of(f'{{"code":"mismatch","column":"net",{WHOSE},{ROW}}}') == "t2e3c4f941cd01365"
    respelled = WRONG.read_text().replace("D,02,7,", "D,2,007,").replace("Location ID", "LOCATION  id")
    for path in (WRONG, write(tmp_path / "other.csv", respelled)):
        _, document = cli_json("check", path, "--specs", STORED / "specs")
        assert "t2e3c4f941cd01365" in [finding["id"] for finding in document["findings"]]


def test_the_id_of_a_difference_from_own_data_is_fixed_for_ever():
    result = tieout.shadow(STORED / "reports", STORED / "own/meters.csv", specs=[STORED / "specs"])
    assert id_of(f'{{"code":"own_differs","column":"mwh",{WHOSE},{ROW}}}') in ids(result)


def test_the_id_of_an_invoice_line_is_fixed_for_ever(tmp_path):
    row = '"row":[["from","2025-06-03"],["item","inventedenergy"],["to","2025-06-03"]]'
    expected = id_of(f'{{"code":"mismatch","customer":"99901","invoice":"a-10",{row},"section":"invoice"}}')
    for name, line in (("a", "06/03/2025,06/03/2025,-1500.00"), ("b", "2025-06-03,2025-06-03,-1700")):
        text = f"Invoice Number: A-10\nLine Item,From,To,Amount\nInvented Energy,{line}\n"
        result = tieout.invoice(write(tmp_path / f"{name}.csv", text), STORED / "reports", specs=[STORED / "specs"])
        assert ids(result) == [expected]
        assert expected in list(result.to_frame()["id"])


def test_each_absent_report_has_an_id_of_its_own(tmp_path):
    (path,) = save(tmp_path, reports(), "SR_RTLOCSUM")
    absent = [finding.id for finding in tieout.check(path).findings if finding.code == "not_checked"]
    paths = save(tmp_path, reports(), "SR_RTLOCSUM", "SR_DALOCSUM")
    still = [finding.id for finding in tieout.check(paths).findings if finding.file == str(path)]
    assert len(set(absent)) == len(absent) > 1
    assert len(set(absent) - set(still)) == 1


def test_a_damaged_row_keeps_its_id_when_another_is_mended(tmp_path):
    def faults(code, result):
        return {finding.id for finding in result.findings if finding.code == code}

    def of_report(text):
        return faults("bad_record", tieout.check(write(tmp_path / "a.csv", text), specs=[STORED / "specs"]))

    def of_meters(first):
        text = f"Date,Trading Interval,Location ID,Quantity\n06/03/2025,01,7,{first}\n06/03/2025,02,7,oops\n"
        own = write(tmp_path / "own.csv", text)
        return faults("bad_cell", tieout.shadow(STORED / "reports", own, specs=[STORED / "specs"]))

    one = WRONG.read_text().replace("D,B,01", "Q,B,01")
    both = one.replace("D,A,01", "Q,A,01")
    (kept,) = of_report(one)
    assert kept in of_report(both) - of_report(WRONG.read_text().replace("D,A,01", "Q,A,01"))
    assert len(of_meters("oops")) == 2
    assert len(of_meters("oops") - of_meters("10")) == 1


@pytest.mark.parametrize("has_ids", [True, False])
def test_a_request_is_followed_with_or_without_ids(has_ids, tmp_path):
    specs = [STORED / "specs"]
    cli("dispute", WRONG, "--out", tmp_path / "request", "--specs", *specs)
    (path,) = tmp_path.rglob("claim.json")
    claim = json.loads(path.read_text("utf-8"))
    assert "t2e3c4f941cd01365" in [error["id"] for error in claim["errors"]]
    if not has_ids:
        for error in claim["errors"]:
            del error["id"]
        write(path, json.dumps(claim))
    reissue = WRONG.read_text().replace("20250605", "20250705").replace("06/05/", "07/05/")
    for text, status in ((reissue, "open"), (reissue.replace("940.00", "1040.00"), "credited")):
        later = write(tmp_path / "later.csv", text)
        _, document = cli_json("ledger", WRONG, later, "--requests", path, "--specs", *specs)
        assert [request["status"] for request in document["requests"]] == [status]
