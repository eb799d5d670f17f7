"""A one-section report with a spec of its own, for tests whose arithmetic should fit in the head."""

from support import write

_SPEC = """
report = "XX_SMALL"
layout = "mis"
basis = "documented"
source = "An invented tariff"
line_items = [{ name = "Invented Energy", section = "rows", columns = ["amount"] }]

[sections.rows]
key = ["unit"]

[sections.rows.columns]
unit = { header = "Unit" }
"""


def small_spec(folder, columns):
    """`columns` is the TOML of the columns after Unit. The one named `amount` is billed."""
    return write(folder / "specs/small.toml", _SPEC + columns)


def small_report(folder, header, *rows, issued="05"):
    """A report for 2025-06-03, issued on that day of June. Its rows start on line 7."""
    name = f"XX_SMALL_000099901_2025060300_202506{issued}120000.CSV"
    lines = [
        *("C,Invented report", f"C,{name}", "C,Example Power (invented data)"),
        f"C,Date: 06/03/2025 and Version: 06/{issued}/2025 12:00:00 GMT",
        f"H,{header}",
        "H,String" + ",Number" * header.count(","),
        *(f"D,{row}" for row in rows),
        f"T,{len(rows)} lines",
    ]
    return write(folder / name, "\n".join(lines))
