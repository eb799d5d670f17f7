"""Damaged examples end in findings or a clear refusal: never a crash, and never a pass on a changed figure."""

import gzip
import tempfile
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest
from forms import xlsx, zipped
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES, as_typed, cli, header_of, reports, rows_of, text_of, write

import tieout

FIRST_DAY = {path.name.split("_0")[0]: path for path in sorted((EXAMPLES / "reports").glob("*_2025110100_*"))}
COMMANDS = {
    **{path: ("check", "{}", *(other for other in FIRST_DAY.values() if other != path)) for path in FIRST_DAY.values()},
    next((EXAMPLES / "winter").iterdir()): ("diff", next((EXAMPLES / "winter").iterdir()), "{}"),
    next((EXAMPLES / "resettled").glob("SR_RTLOCSUM*")): ("diff", FIRST_DAY["SR_RTLOCSUM"], "{}"),
    EXAMPLES / "worksheets/ieso-guarantee.csv": ("check", "{}"),
    EXAMPLES / "worksheets/ercot-exposure.csv": ("fill", "{}"),
    EXAMPLES / "own/meters.csv": ("shadow", FIRST_DAY["SD_RTLOAD"], FIRST_DAY["SR_RTLOCSUM"], "--own", "{}"),
    EXAMPLES / "own/WW_DALMP_ISO_20251102.csv": (
        "shadow",
        *(EXAMPLES / "reports").glob("SR_DA*_2025110200_*"),
        "--own",
        "{}",
    ),
    EXAMPLES / "invoice.csv": ("invoice", "{}", *sorted((EXAMPLES / "reports").glob("SR_DA*"))),
}
ODD = [
    "",
    " ",
    "NaN",
    "-",
    "1e308",
    "1e-320",
    "9" * 30,
    "02X",
    "25",
    "13/13/2025",
    "1/1/0001",
    "12/31/9999",
    "D",
    "H",
    "T",
    "[x]",
    "\u0663",
    "\u00b2",
    "=1+1",
    "a\nb",
    "0",
]
places = st.floats(0, 1, exclude_max=True) | st.floats(0, 0.06)


@st.composite
def damaged_bytes(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        at, put = (
            int(draw(places) * len(data)),
            draw(
                st.sampled_from([b"", b'"', b",", b"\n", b"\r", b"\0", b"\xff", b"7", b"-", b"."])
                | st.binary(max_size=4)
            ),
        )
        data = data[:at] + put + data[at + draw(st.sampled_from([0, 1, 1, 3, 90, len(data)])) :]
    return data


@st.composite
def damaged_rows(draw, data):
    rows = rows_of(data.decode())
    for _ in range(draw(st.integers(1, 3))):
        at, other = (int(draw(places) * len(rows)) for _ in range(2))
        row, how = (
            rows[at],
            draw(st.sampled_from(["drop", "repeat", "swap", "shorten", "cell", "cell", "column", "no column"])),
        )
        position = int(draw(places) * len(row))
        if how == "drop" and len(rows) > 1:
            del rows[at]
        elif how == "repeat":
            rows.insert(other, list(row))
        elif how == "swap":
            rows[at], rows[other] = rows[other], row
        elif how == "shorten":
            del row[position:]
        else:
            put = [draw(st.sampled_from(ODD) | st.text(max_size=5))] if how != "no column" else []
            for each in [row] if how == "cell" else rows[at:]:
                each[position : position + 1] = put
    return text_of(rows).encode(errors="replace")


@cache
def run(path, data):
    """A quarter of the examples come to the same bytes as an earlier one."""
    with tempfile.TemporaryDirectory() as folder:
        file = write(Path(folder, path.name), data)
        arguments = [file if each == "{}" else each for each in COMMANDS[path]]
        outputs = (
            ["--out", Path(folder, "out.csv")]
            if arguments[0] == "fill"
            else ["--html", Path(folder, "o.html"), "--json", Path(folder, "o.json"), "--jobs", 1]
        )
        return cli(*arguments, *outputs, "--debug")


@pytest.mark.slow
@pytest.mark.parametrize("path", COMMANDS, ids=lambda path: path.name[:16])
@settings(max_examples=20)
@given(data=st.data())
def test_damage_ends_in_findings_or_a_clear_refusal(path, data):
    result = run(path, data.draw(damaged_bytes(path.read_bytes()) | damaged_rows(path.read_bytes())))
    assert "failed with" not in result.stderr, result.stderr
    assert result.exit_code in (0, 1, 2)


LOAD = reports()["SD_RTLOAD"].text()


@pytest.mark.parametrize(
    "packed",
    [gzip.compress(LOAD.encode(), mtime=0), zipped(LOAD), xlsx(as_typed(rows_of(LOAD)))],
    ids=["gz", "zip", "xlsx"],
)
@settings(max_examples=60)
@given(data=st.data())
def test_a_damaged_archive_is_refused_or_read_whole(packed, data):
    with tempfile.TemporaryDirectory() as folder:
        result = tieout.check(write(Path(folder, "f.zip"), data.draw(damaged_bytes(packed))))
    assert "crash" not in {each.code for each in result.findings}
    assert result.exit_code == 2 or [file.cells.checked for file in result.files] == [72]


def checked_figures(path):
    (frame,) = tieout.read(path).sections.values()
    return frame[["Load Reading", "Ownership Share", "Share of Load Reading"]].values.tolist()


@pytest.mark.slow
@settings(max_examples=300)
@given(damaged_bytes(LOAD.encode()) | damaged_rows(LOAD.encode()))
def test_a_clean_result_means_that_every_row_is_there_and_adds_up(data):
    with tempfile.TemporaryDirectory() as folder:
        path = write(Path(folder, "f.csv"), data)
        result = tieout.check(path)
        if result.exit_code == 0 and not any(each.severity == "warning" for each in result.findings):
            figures = checked_figures(path)
            assert len(figures) == 72
            assert all(
                abs(reading * share / 100 - load) <= 0.0005 * (1 + abs(share) / 100) + abs(reading) * 5e-7 + 1e-9
                for reading, share, load in figures
            )


@pytest.mark.parametrize("report", ["SR_DALOCSUM", "SD_RTLOAD"])
@settings(max_examples=40)
@given(data=st.data())
def test_no_exit_0_after_a_checked_figure_is_changed_beyond_its_allowance(report, data):
    rows = rows_of(FIRST_DAY[report].read_text())
    line = data.draw(st.sampled_from([at for at, row in enumerate(rows, 1) if row[0] == "D"]))
    checked = [
        at
        for at, header in enumerate(header_of(rows, line))
        if header.endswith(("Reading", "Credit", "Obligation", "Interchange"))
    ]
    at = data.draw(st.sampled_from([at for at in checked if "Reduction" not in header_of(rows, line)[at]]))
    change = data.draw(st.decimals("0.25", "1000000", places=2)) * data.draw(st.sampled_from([1, -1]))
    rows[line - 1][at] = str(Decimal(rows[line - 1][at]) + change)
    with tempfile.TemporaryDirectory() as folder:
        assert tieout.check(write(Path(folder, "f.csv"), text_of(rows))).exit_code == 1
