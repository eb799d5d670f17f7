"""Having LibreOffice work out a workbook's formulas."""

import shutil
import subprocess

import openpyxl
import pytest
from conftest import need


def recalculated(books, folder):
    """Each workbook with the values that LibreOffice gives it, which must be those that it was written with.

    Starting LibreOffice takes seconds, so pass all of a test's workbooks at once.
    """
    office = need(shutil.which("soffice"), "LibreOffice")
    folder.mkdir()
    bare = [folder / f"{number}.xlsx" for number in range(len(books))]
    formulas = [openpyxl.load_workbook(book) for book in books]
    for book, path in zip(formulas, bare, strict=True):
        # Saved again without its values, so that every figure must come from its formula.
        book.save(path)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "again", *bare]
    subprocess.run(command, check=True, capture_output=True)

    results = [openpyxl.load_workbook(folder / "again" / path.name, data_only=True) for path in bare]
    for path, live, again in zip(books, formulas, results, strict=True):
        written = openpyxl.load_workbook(path, data_only=True)
        for cell in formula_cells(live):
            sheet = cell.parent.title
            # The parts of a long formula are written with no value.
            if live[sheet].cell(cell.row, 2).value != "part of a long formula":
                saved = written[sheet][cell.coordinate].value
                assert again[sheet][cell.coordinate].value == pytest.approx(saved, abs=1e-6), (path, cell)
    return results


def formula_cells(book):
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
