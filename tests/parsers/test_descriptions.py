"""Reading the ISO's descriptions of reports. The texts and PDFs that are made here are invented."""

import re
from datetime import date

import pytest

from tieout import InputError
from tieout.parsers.descriptions import pdf, read_description, read_descriptions

HEADING = "SD_TOLL - Toll Report - Rev 2\nSD_TOLL_<customer id>_<settlement date>_<version>.CSV\nAvailability: Daily"
TOP = [(HEADING,), ("REPORT COLUMN", "DESCRIPTION")]


def pdf_of(tmp_path, *pages):
    """A PDF with a ruled table on each page. A row is one cell or two."""
    objects = ["<</Type/Catalog/Pages 2 0 R>>", "", "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>"]
    for rows in pages:
        top, drawn = 720, []
        for row in rows:
            height = 12 * max(cell.count("\n") + 1 for cell in row) + 6
            for cell, (left, width) in zip(row, [(70, 470)] if len(row) == 1 else [(70, 170), (240, 300)], strict=True):
                drawn.append(f"{left} {top - height} {width} {height} re S")
                for at, line in enumerate(cell.splitlines(), 1):
                    drawn.append(f"BT /F 9 Tf {left + 5} {top - 12 * at} Td ({line}) Tj ET")
            top -= height
        stream = "\n".join(drawn)
        objects.append(f"<</Length {len(stream)}>>\nstream\n{stream}\nendstream")
        fonts = "/Resources<</Font<</F 3 0 R>>>>"
        objects.append(f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Contents {len(objects)} 0 R{fonts}>>")
    kids = " ".join(f"{number} 0 R" for number in range(5, len(objects) + 1, 2))
    objects[1] = f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>"
    text, places = "%PDF-1.4\n", ""
    for number, body in enumerate(objects, 1):
        places += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    size, start = len(objects) + 1, len(text)
    text += f"xref\n0 {size}\n{0:010} 65535 f \n{places}"
    text += f"trailer\n<</Size {size}/Root 1 0 R>>\nstartxref\n{start}\n%%EOF"
    (tmp_path / "toll.pdf").write_bytes(text.encode())
    return str(tmp_path / "toll.pdf")


def pasted(tmp_path, text, encoding="utf-8"):
    (tmp_path / "toll.txt").write_text(f"{HEADING}\n{text}", encoding)
    return str(tmp_path / "toll.txt")


def headers(description):
    return {section.title: [column.header for column in section.columns] for section in description.sections}


def test_a_row_that_runs_over_a_page_is_one_column_and_the_repeated_heading_is_none(tmp_path):
    first = [*TOP, ("Gate Section",), ("Non-\nFirm Flow", "The flow."), ("Toll for", "Flow multiplied")]
    second = [*TOP, ("the Day", "by the rate."), ("Rate", "The rate of")]
    third = [*TOP, ("", "the gate."), ("SD_TOLL Change Summary", "Effective Date"), ("New.", "06.01.2022")]
    description = read_description(pdf_of(tmp_path, first, second, third))
    assert (description.report, description.title, description.revision) == ("SD_TOLL", "Toll Report", "2")
    assert [(column.header, column.text, column.page) for column in description.sections[0].columns] == [
        ("Non-Firm Flow", "The flow.", 1),
        ("Toll for the Day", "Flow multiplied by the rate.", 1),
        ("Rate", "The rate of the gate.", 2),
    ]
    assert [change.effective for change in description.changes] == [date(2022, 6, 1)]


def test_a_document_may_describe_several_reports(tmp_path):
    other = [(HEADING.replace("SD_TOLL", "SD_FARE"),), TOP[1], ("Fare", "The fare.")]
    descriptions = read_descriptions(pdf_of(tmp_path, [*TOP, ("Toll", "The toll.")], other))
    assert {one.report: headers(one) for one in descriptions} == {"SD_TOLL": {"": ["Toll"]}, "SD_FARE": {"": ["Fare"]}}


@pytest.mark.parametrize(
    ("pages", "cause"),
    [([[("",)]], "scan"), ([[("Term", "Meaning")]], "not the description"), ([TOP] * 101, "101 pages")],
)
def test_other_pdfs_are_refused_by_name(tmp_path, pages, cause):
    with pytest.raises(InputError, match=rf"toll\.pdf: .*{cause}"):
        read_description(pdf_of(tmp_path, *pages))


def test_a_damaged_pdf_and_a_slow_one_are_refused(tmp_path, monkeypatch):
    (tmp_path / "cut.pdf").write_bytes(b"%PDF-1.4\n1 0 obj\n<<")
    with pytest.raises(InputError, match="damaged"):
        read_description(str(tmp_path / "cut.pdf"))
    monkeypatch.setattr(pdf, "MOST_SECONDS", -1)
    with pytest.raises(InputError, match="not read within"):
        read_description(pdf_of(tmp_path, [*TOP, ("Toll", "The toll.")]))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_text_from_word_keeps_bullets_and_codes_in_their_cell(tmp_path, encoding):
    text = "REPORT COLUMN\tDESCRIPTION\nGate Section\nKind\tOne of:\n\u2022\tFirm\n"
    text += "Code\tDescription\n7\tWaived\nToll\tDue.\n"
    description = read_description(pasted(tmp_path, text, encoding))
    assert headers(description) == {"Gate Section": ["Kind", "Toll"]}
    assert description.sections[0].columns[0].text == "One of:\n\u2022 Firm\nCode | Description\n7 | Waived"


def test_a_column_may_be_named_code(tmp_path):
    text = "REPORT COLUMN\tDESCRIPTION\nToll\tDue.\nReason\tWhy it is due.\n"
    assert headers(read_description(pasted(tmp_path, text))) == {"": ["Toll", "Reason"]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("REPORT COLUMN DESCRIPTION\nGate ID The gate\n", "lost its cells"),
        ("REPORT COLUMN\tDESCRIPTION\nToll\tIt is:\nStatus\tValue\n", ':6: "Status" may be a column'),
        ("REPORT COLUMN\tDESCRIPTION\nToll\tDue.\nGates\nGate ID\tThe gate.\n", ':6: "Gates" may be a section'),
    ],
)
def test_text_that_only_a_guess_could_read_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_description(pasted(tmp_path, text))


@pytest.mark.slow
@pytest.mark.parametrize("report", ["SR_RTCUSTSUM", "SR_RTLOCSUM5MIN"])
def test_the_isos_pdfs_give_the_columns_that_the_notes_on_them_list(shared, report):
    notes = (
        (shared / "isone/documents/README.md").read_text("utf-8").partition(f"### {report} ")[2].partition("Keys")[0]
    )
    listed = re.findall(r"\*\*(.*?)\*\* \(\d+\): (.*?)\.", " ".join(notes.split()))
    description = read_description(str(shared / f"isone/documents/descriptions/{report.lower()}.pdf"))
    assert headers(description) == {title: columns.split("; ") for title, columns in listed}


def test_the_pasted_samples_are_read_and_the_damage_in_one_is_named(shared):
    winter = read_description(str(shared / "sources/isone-ss_wrncpdfst.txt"))
    assert [len(columns) for columns in headers(winter).values()] == [10, 7]
    assert not winter.gaps
    assert "line 14" in read_description(str(shared / "sources/isone-sr_rtcustsum.txt")).gaps[0]
