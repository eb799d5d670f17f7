"""The causes of a resettlement, rolled up, in an invented market."""

import json
from decimal import Decimal

import openpyxl
import pytest
from support import cli, write

import tieout

MARKET = 'name = "Mesa Grid (invented)"\nclock = { timezone = "America/Denver", interval_minutes = 60 }'
SPEC = """
report = "MESA_ENERGY"
layout = "table"
basis = "documented"
source = "Invented"
line_items = [
  { name = "Energy", section = "rows", columns = ["amount"], positive = "credit" },
  { name = "Fee", section = "rows", columns = ["fee"], positive = "charge" },
]

[sections.rows]
key = ["day", "hour", "asset"]

[sections.rows.columns]
day = { header = "Date", type = "date" }
hour = { header = "Hour", type = "hour_ending" }
asset = { header = "Asset", type = "id" }
mwh = { header = "Output", unit = "MWh" }
price = { header = "Price", unit = "$/MWh" }
amount = { header = "Amount", unit = "$", formula = "mwh * price" }
fee = { header = "Fee", unit = "$", formula = "mwh * 2" }
"""


def table(output_of_11, price_of_12):
    lines = ["Date,Hour,Asset,Output,Price,Amount,Fee"]
    for day in ("2025-06-03", "2025-06-04"):
        for hour in range(1, 25):
            for asset, mwh, price in ((11, output_of_11, 30), (12, 10, price_of_12)):
                lines.append(f"{day},{hour},{asset},{mwh},{price},{mwh * price},{mwh * 2}")
    return "\n".join(lines) + "\n"


@pytest.fixture
def versions(tmp_path):
    """Asset 11 gains 25 MWh in 48 hours, at $30 less a fee of $2. Asset 12's 10 MWh lose $1 each."""
    write(tmp_path / "specs/market.toml", MARKET)
    write(tmp_path / "specs/energy.toml", SPEC)
    return write(tmp_path / "old.csv", table(5, 30)), write(tmp_path / "new.csv", table(30, 29))


def test_they_add_up_to_the_net_change_and_count_energy_once(versions, tmp_path):
    document = json.loads(tieout.diff(*versions, specs=tmp_path / "specs").to_json())
    output, price = document["rolled_up_causes"]
    assert (output["place"], output["days"], output["rows"]) == ({"Asset": "11"}, 2, 48)
    assert (Decimal(output["quantity"]), output["unit"], output["line_items"]) == (1200, "MWh", ["Energy", "Fee"])
    assert (output["amount"], price["amount"], document["net_change"]) == ("33600.00", "-480.00", "33120.00")
    assert (price["place"], price["quantity"], price["last_day"]) == ({"Asset": "12"}, None, "2025-06-04")
    assert len(document["causes"]) == 3 * 48


def test_the_screen_the_page_and_the_workbook_have_them(versions, tmp_path):
    page, book = tmp_path / "diff.html", tmp_path / "diff.xlsx"
    said = cli("diff", *versions, "--specs", tmp_path / "specs", "--html", page, "--xlsx", book).stdout
    assert "quantity: Output, Asset 11, 48 rows on 2 days, +1,200 MWh: +$33,600.00" in said
    assert "48 rows on 2 days, +1,200 MWh" in page.read_text("utf-8")
    headers, *rows = openpyxl.load_workbook(book)["Rolled up causes"].values
    assert [row[headers.index("Amount")] for row in rows] == [33600, -480]
