"""A run as of a past day is that of a folder into which nothing later has arrived."""

from datetime import date, datetime
from pathlib import Path

import pytest
from cached_folder import folder_with, outcome
from support import EXAMPLES, reports, save, write


def paths_in(root, as_of):
    result = outcome(root, as_of)
    return {file.path for file, *_ in result["files"]} | {finding.file for finding, *_ in result["findings"]}


@pytest.mark.parametrize(
    ("stamp", "is_issued"), [(datetime(2025, 6, 6, 3, 59), True), (datetime(2025, 6, 6, 4), False)]
)
def test_a_stamp_is_read_on_the_markets_clock(tmp_path, stamp, is_issued):
    (path,) = save(tmp_path / "downloads", reports(version=stamp), "SD_RTLOAD")
    stamped = path.read_text().count(f"{stamp:%H:%M:%S} GMT")
    assert (stamped, bool(paths_in(folder_with(tmp_path), date(2025, 6, 5)))) == (1, is_issued)


@pytest.mark.parametrize(("suffix", "content"), [("", b""), (".zip", b"PK\x03\x04 cut off")])
def test_a_damaged_file_goes_by_its_name(tmp_path, suffix, content):
    write(tmp_path / f"downloads/SR_DALOCSUM_000099901_2025110100_20251102143000.CSV{suffix}", content)
    root = folder_with(tmp_path)
    assert (len(paths_in(root, date(2025, 11, 1))), len(paths_in(root, date(2025, 11, 2)))) == (0, 1)


def test_a_price_file_with_no_stamp_goes_by_its_day(tmp_path):
    for name in ("lmp_rt_final_20251101.csv", "lmp_rt_final_20251102.csv"):
        lines = (EXAMPLES / "prices" / name).read_text().splitlines(keepends=True)
        write(tmp_path / "downloads" / name, "".join(line for line in lines if "Report generated" not in line))
    root = folder_with(tmp_path)
    assert paths_in(root, date(2025, 11, 1)) == {str(Path("downloads/lmp_rt_final_20251101.csv"))}


def test_a_typed_invoice_goes_by_its_date(tmp_path):
    root = folder_with(tmp_path, ["invoice.csv"])
    assert (len(paths_in(root, date(2025, 11, 9))), len(paths_in(root, date(2025, 11, 10)))) == (0, 1)


def test_an_xml_invoice_goes_by_its_date(tmp_path):
    root = folder_with(tmp_path, ["ercot/invoices"])
    assert paths_in(root, date(2001, 1, 1)) == set()
    assert paths_in(root, date(2099, 1, 1)) == paths_in(root, None) != set()
