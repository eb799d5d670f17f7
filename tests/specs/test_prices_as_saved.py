"""Price files as people save them give the same prices."""

import io
import re
from contextlib import suppress
from datetime import datetime

import openpyxl
import pytest
from price_samples import SAMPLES
from support import write
from test_prices import prices

KINDS = ["NYISO_RT_HOURLY_LBMP", "NYISO_DA_LBMP_EXPORT", "PJM_RT_5MIN_LMP", "CAISO_RT_LMP", "MISO_RT_LMP", "SPP_DA_LMP"]
SPELLINGS = ("%m/%d/%Y", "%m/%d/%Y %H:%M", "%m/%d/%y %H:%M", "%m/%d/%Y %I:%M:%S %p")


def typed(cell):
    for spelling in SPELLINGS:
        with suppress(ValueError):
            return datetime.strptime(cell, spelling)
    return int(cell) if cell.isdigit() else cell


def respelt(rows, spelling):
    def spelt(cell):
        return f"{typed(cell):{spelling}}" if isinstance(typed(cell), datetime) and ":" in cell else cell

    return [list(map(spelt, row)) for row in rows]


def text(rows, separator=","):
    return "".join(separator.join(row) + "\r\n" for row in rows)


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(list(map(typed, row)))
    book.save(file)
    return file.getvalue()


FORMS = {
    "semicolons": lambda rows: text(rows, ";").encode("utf-8-sig"),
    "unicode text": lambda rows: text(rows, "\t").encode("utf-16"),
    "title rows": lambda rows: text([["Prices for July"], [""], *rows]),
    "am and pm": lambda rows: text(respelt(rows, "%m/%d/%y %I:%M %p")),
    "month names": lambda rows: text(respelt(rows, '"%b %d, %Y %H:%M"')),
    "grouped ids": lambda rows: re.sub(r",61(7\d\d),", r',"61,\1",', text(rows)),
    "workbook": workbook,
}


@pytest.mark.parametrize("report", KINDS)
def test_each_form_gives_the_same_prices(tmp_path, report):
    name, lines = SAMPLES[report]
    rows = [line.split(",") for line in lines]

    def table(path):
        return prices(path).drop(columns=["source_file", "source_line"]).to_csv()

    plain = table(write(tmp_path / name, text(rows)))
    for form, save in FORMS.items():
        path = (tmp_path / form / name).with_suffix(".xlsx" if form == "workbook" else ".csv")
        assert table(write(path, save(rows))) == plain, form
