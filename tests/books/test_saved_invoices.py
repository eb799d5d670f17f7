"""An invented BL_INVOICE, and a worksheet, as people save them: the same result, or a message with the cause."""

import pytest
from support import EXAMPLES, rows_of, text_of, write
from test_iso_invoice import JUNE_2, Downloads

import tieout


def padded(rows):
    return [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]


def saved(tmp_path, change):
    downloads = Downloads(tmp_path)
    downloads.report()
    path = downloads.invoice((JUNE_2, "-14650.25"))
    return downloads, write(path, change(padded(rows_of(path.read_text()))))


SAME = {
    "semicolons": lambda rows: text_of(rows, delimiter=";").replace("650.25", "650,25"),
    "tabs": lambda rows: text_of(rows, delimiter="\t"),
    "titles": lambda rows: "June's first bill\nSaved 6/9/2026\n\n" + text_of(rows),
    "short dates": lambda rows: text_of(rows).replace(JUNE_2, "6/2/26 0:00,6/3/26 0:00"),
    "accounting": lambda rows: text_of(rows).replace("-14650.25", '"($14,650.25)"'),
    "reordered after the types": lambda rows: text_of([row[:1] + row[:0:-1] for row in rows]),
}
REFUSED = {
    "the record type (H) is in column 9": lambda rows: text_of([row[::-1] for row in rows]),
    "the record type (H) is in column 2": lambda rows: text_of([row[-1:] + row[:-1] for row in rows]),
    "the columns of BL_INVOICE, but not its record types": lambda rows: text_of([row[1:] for row in rows]),
    "could be day-first": lambda rows: text_of(rows).replace(JUNE_2, "02.06.2026 00:00,03.06.2026 00:00"),
    "a header but no lines": lambda rows: text_of([*rows[:6], ["T", "0 lines"]]),
}


@pytest.mark.parametrize("form", SAME)
def test_it_gives_the_same_result(tmp_path, form):
    downloads, _ = saved(tmp_path, SAME[form])
    assert downloads.ledger().net_impact == 14650.25 - 240 * 60


@pytest.mark.parametrize("cause", REFUSED)
def test_or_the_cause_is_named(tmp_path, cause):
    downloads, path = saved(tmp_path, REFUSED[cause])
    result = tieout.invoice(path, downloads.folder, specs=downloads.specs)
    (message,) = (finding.message for finding in result.findings)
    assert (result.exit_code, result.net_impact, cause.lower() in message.lower()) == (2, 0, True)


def test_a_typed_invoice_with_only_a_header_says_so(tmp_path):
    result = tieout.invoice(write(tmp_path / "bill.csv", "Line Item,From,To,Amount\n"), EXAMPLES / "reports")
    (finding,) = (finding for finding in result.findings if finding.file.endswith("bill.csv"))
    assert (result.exit_code, "a header but no lines" in finding.message) == (2, True)


@pytest.mark.parametrize("change", ["every row", "the lists"])
def test_a_worksheet_with_its_columns_in_another_order_says_so(tmp_path, change):
    rows = padded(rows_of((EXAMPLES / "worksheets/nyiso-schedule-1.csv").read_text("utf-8-sig")))
    if change == "every row":
        rows = [row[::-1] for row in rows]
    else:
        rows = [[row[1], row[0], *row[2:]] if row[0] == "Item" else row for row in rows]
    result = tieout.check(write(tmp_path / "sheet.csv", text_of(rows)))
    assert (result.exit_code, "columns are in another order" in result.findings[0].message) == (2, True)
