"""`costs` and the tidy tables, held against the invented reports' own rows."""

import csv
import json
import shutil
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction

import pyarrow.parquet as pq
import pytest
from support import DAY, EXAMPLES, HOURLY, LONG_DAY, billed, cli, dollars, reports, save, write

import tieout
from tieout.examples.market import CHARGES, WIND, ZONE

DA = "SR_DALOCSUM"
VIEWS = ("customer", "line-item", "subaccount", "location", "asset")
NEXT_MONTH = date(2025, 7, 3)


def workspace_of(root, *days, names=HOURLY):
    write(root / "tieout.toml", "jobs = 1\n")
    for files in days:
        save(root / "downloads", files, *names)
    return root


def bill_of(files):
    return dollars(billed(files[DA], *CHARGES) + billed(files["SR_RTCUSTSUM"], "settlement"))


def a_month_on(shifts):
    """The day-ahead report of DAY, dated a month later, and differing only by the shifts."""
    return {DA: replace(reports(shifts=shifts)[DA], day=NEXT_MONTH, version=datetime(2025, 7, 4, 14, 30))}


def bridged(root, shifts):
    """The bridge, and what the two files' dollars differ by."""
    old, new = reports(), a_month_on(shifts)
    result = tieout.costs("2025-07", against="2025-06", workspace=workspace_of(root, old, new, names=[DA]))
    return result.bridge, dollars(billed(new[DA], *CHARGES) - billed(old[DA], *CHARGES))


def figure_at(location, name, hour="18"):
    return reports()[DA].row("customer", hour=hour, location=location)[name]


@pytest.mark.parametrize("day", [DAY, LONG_DAY])
def test_every_view_adds_up_to_the_bill(tmp_path, day):
    files = reports(day)
    root = workspace_of(tmp_path, files)
    totals = {view: sum(row.amount for row in tieout.costs(by=view, workspace=root).rows) for view in VIEWS}
    assert totals == dict.fromkeys(VIEWS, bill_of(files))


def test_line_items_that_are_some_rows_of_a_statement_add_up_to_its_invoices(tmp_path):
    root = workspace_of(tmp_path)
    shutil.copytree(EXAMPLES / "ercot/statements", root / "downloads")
    rows = tieout.costs(workspace=root).rows
    # The examples' six invoices bill $106,257.82 and pay $1,201.04.
    assert (sum(row.amount for row in rows), {row.basis for row in rows}) == (Decimal("-105056.78"), {"reported"})


def test_load_and_generation_are_apart_with_their_own_mwh(tmp_path):
    files = reports()
    rows = tieout.costs(by="location", workspace=workspace_of(tmp_path, files, names=[DA])).rows
    for location, side in ((WIND, "generation"), (ZONE, "load")):
        (row,) = (row for row in rows if row.location == location)
        hours = [hour for hour in files[DA].sections["customer"][1] if hour["location"] == location]
        mwh, amount = sum(hour["net"] for hour in hours), sum(hour[n] for hour in hours for n in CHARGES)
        assert (row.side, Fraction(row.mwh), Fraction(row.amount)) == (side, mwh, amount)
        assert row.price == dollars(amount / mwh)


def test_an_assets_share_has_its_metered_mwh_and_what_has_no_place_is_unallocated(tmp_path):
    files = reports()
    rows = tieout.costs(by="asset", workspace=workspace_of(tmp_path, files)).rows
    (mill,) = (row for row in rows if row.asset == "502")
    readings = [row["reading"] for row in files["SD_RTLOAD"].sections["assets"][1] if row["asset"] == "502"]
    # Each of the 24 hours' shares is printed to a thousandth.
    assert (mill.basis, abs(Fraction(mill.mwh) - sum(readings) * Fraction(60, 100)) < 0.024) == ("shared", True)
    assert {row.basis for row in rows if row.asset == "unallocated"} == {"unallocated"}


def test_only_the_latest_version_counts(tmp_path):
    resettled = reports(shifts={("reading", "18", "501"): -40}, version=datetime(2025, 11, 1, 12))
    root = workspace_of(tmp_path, reports())
    save(root / "downloads", resettled, *HOURLY[1:])
    assert tieout.costs(workspace=root).total == bill_of(resettled) != bill_of(reports())
    assert tieout.costs(workspace=root, as_of="2025-07-01").total == bill_of(reports())
    tieout.run(root)
    amounts = pq.read_table(root / "out/tables/amounts.parquet").to_pylist()
    assert sum(row["amount"] for row in amounts) == bill_of(resettled)
    assert {row["basis"] for row in amounts} == {"reported"}


def test_a_change_of_price_alone_has_no_volume_part(tmp_path):
    bridge, change = bridged(tmp_path, {("da_energy_price", "18", ZONE): 100})
    assert (bridge.price, bridge.volume, bridge.other, bridge.total) == (change, 0, 0, change)
    assert (change, bridge.movers[0].location) == (dollars(100 * figure_at(ZONE, "net")), ZONE)


def test_a_change_of_volume_alone_has_no_price_part(tmp_path):
    bridge, change = bridged(tmp_path, {("da_generation", "18", f"101/{WIND}"): 50})
    assert (bridge.price, bridge.volume, bridge.other, bridge.total) == (0, change, 0, change)
    assert change > 0


def test_where_both_change_each_is_valued_at_the_mean_of_the_other(tmp_path):
    shifts = {("da_generation", "18", f"101/{WIND}"): 50, ("da_energy_price", "18", WIND): 10}
    bridge, change = bridged(tmp_path, shifts)
    price = sum(figure_at(WIND, f"{name}_price") for name in CHARGES)
    assert bridge.volume == dollars(50 * (price + 5))
    assert (bridge.price + bridge.volume, bridge.other, bridge.total) == (change, 0, change)


def test_the_bridge_between_unlike_months_adds_up_and_so_do_its_movers(tmp_path):
    june, july = [reports(), reports(date(2025, 6, 4))], [reports(NEXT_MONTH)]
    root = workspace_of(tmp_path, *june, *july)
    result = cli("costs", "--workspace", root, "--month", "2025-07", "--against", "2025-06", "--json", "-")
    answer = json.loads(result.stdout)
    price, volume, other, total = (Decimal(answer["bridge"][name]) for name in ("price", "volume", "other", "total"))
    assert price + volume + other == total == sum(map(bill_of, july)) - sum(map(bill_of, june))
    assert sum(Decimal(mover["total"]) for mover in answer["movers"]) == total
    assert "2025-07 lacks 30 of its 31 days" in result.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--month", "July"), "Write one as 2026-07"),
        (("--month", "2024-01"), "The workspace has 2025-06"),
        (("--by", "locaton"), "did you mean 'location'"),
    ],
)
def test_what_cannot_be_answered_is_refused(tmp_path, options, words):
    result = cli("costs", "--workspace", workspace_of(tmp_path, reports(), names=[DA]), *options)
    assert (result.exit_code, words in result.stderr) == (2, True)


def csv_table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_the_tables_have_the_same_columns_with_rows_or_without_and_are_never_inputs(tmp_path):
    demo, empty = shutil.copytree(EXAMPLES, tmp_path / "demo"), tieout.init(tmp_path / "empty")
    result = tieout.run(demo, as_of="2026-03-20")
    tieout.run(empty)
    for name in ("amounts", "entries", "invoice_lines", "findings"):
        full, bare = (pq.read_table(root / f"out/tables/{name}.parquet") for root in (demo, empty))
        header, *rows = csv_table(demo / f"out/tables/{name}.csv")
        assert (full.schema, bare.num_rows, header, len(rows)) == (bare.schema, 0, full.column_names, full.num_rows)
        assert rows
    amounts, entries = (pq.read_table(demo / f"out/tables/{name}.parquet") for name in ("amounts", "entries"))
    assert sum(amounts["amount"].to_pylist()) == sum(filter(None, entries["change"].to_pylist()))
    shutil.copytree(demo / "out/tables", demo / "downloads/tables")
    again = tieout.run(demo, as_of="2026-03-20")
    assert (again.net_impact, again.exit_code) == (result.net_impact, result.exit_code)


def test_a_tables_cells_are_what_the_files_say(tmp_path):
    files = reports()
    tieout.run(workspace_of(tmp_path, files, names=[DA]))
    amounts, (entry,) = (
        pq.read_table(tmp_path / f"out/tables/{n}.parquet").to_pylist() for n in ("amounts", "entries")
    )
    (cell,) = (row for row in amounts if (row["hour"], row["location"], row["subaccount"]) == ("18", ZONE, "102"))
    row = files[DA].row("subaccount", hour="18", location=ZONE, subaccount="102")
    assert (cell["date"], cell["interval_start_utc"]) == (DAY, datetime(2025, 6, 3, 21, tzinfo=UTC))
    assert (Fraction(cell["mwh"]), cell["amount"]) == (row["net"], dollars(sum(row[name] for name in CHARGES)))
    assert (entry["date"], entry["version"].replace(tzinfo=None)) == (DAY, files[DA].version)
    assert (entry["amount"], entry["whole"], entry["invoice"]) == (dollars(billed(files[DA], *CHARGES)), True, None)


def test_a_name_that_looks_like_a_formula_stays_text(tmp_path):
    root = workspace_of(tmp_path)
    file = reports()[DA]
    write(root / "downloads" / file.name, file.text().replace("EXAMPLE WIND", "=<b>1+1"))
    tieout.run(root)
    assert "'=<b>1+1" in {cell for row in csv_table(root / "out/tables/amounts.csv") for cell in row}
    assert "=<b>1+1" in pq.read_table(root / "out/tables/amounts.parquet")["location_name"].to_pylist()
    assert "=&lt;b&gt;1+1" in tieout.costs(by="location", workspace=root).to_html()
