"""No billed column of any spec passes a large error in silence. A new spec joins by being in the library."""

import re
from decimal import Decimal
from functools import cache
from itertools import islice

import pytest
from support import EXAMPLES, header_of, reports, rows_of, text_of, write

import tieout
from tieout.parsers.containers.sources import Opener, Source
from tieout.parsers.reader import load, read_report
from tieout.specs import Library
from tieout.specs.formula import Apply, Cell

LIBRARY = Library(())
PLANTED = Decimal(10**9)
MOST_ROWS = 30
LABELS = {"hour_ending": "01", "interval": "00:05", "date": "06/03/2025", "number": "0"}


def plain_terms(node):
    """The columns of the same row that a formula adds with a plus."""
    if isinstance(node, Cell):
        return [node.name]
    if isinstance(node, Apply) and node.operator == "+":
        return [name for operand in node.operands for name in plain_terms(operand)]
    return []


def chains(section, chain):
    """A column alone, and then with each term under it, so that the planted error adds up as a real one would."""
    yield chain
    terms = (name for rule in section.rules.get(chain[-1], []) if rule.recomputes for name in plain_terms(rule.formula))
    for name in dict.fromkeys(terms):
        if name not in chain:
            yield from chains(section, (*chain, name))


def cases():
    for report in LIBRARY.reports:
        spec = LIBRARY.spec(report)
        # An estimate's line items are Tieout's own figures, and in no file.
        for item in spec.line_items if spec.layout != "estimate" else ():
            for column in item.columns:
                for chain in chains(spec.sections[item.section], (column,)):
                    yield pytest.param(spec, item, chain, id=f"{report}-{item.section}-{'-'.join(chain)}")


def zeros(spec):
    """A file of one row a section, for a report or a column of which there is no sample."""
    name = f"{spec.report}_000000001_2025060300_20250605120000.CSV"
    rows = [
        ["C", spec.title],
        ["C", name],
        ["C", "Invented"],
        ["C", "Date: 06/03/2025 and Version: 06/05/2025 12:00:00 GMT"],
    ]
    for section in spec.sections.values():
        columns = [column for column in section.columns.values() if not column.own]
        rows += [["H", *(column.header for column in columns)], ["H", *(column.unit for column in columns)]]
        if not section.optional or any(item.section == section.name for item in spec.line_items):
            rows.append(["D", *(next(iter(each.choices), LABELS.get(each.type, "1")) for each in columns)])
    return name, text_of([*rows, ["T", f"{sum(row[0] == 'D' for row in rows)} lines"]])


def parsed(path):
    source = Source(str(path))
    with Opener() as opener:
        return read_report(load(source, opener), LIBRARY)


@pytest.fixture(scope="module")
def specimens(shared, tmp_path_factory):
    """Each spec's files, the ISO's newest first, with no subaccount rows: those would give any error away."""
    folder = tmp_path_factory.mktemp("specimens")
    paths = [*sorted(shared.glob("isone/current/*")), *sorted(shared.glob("isone/samples/*"))]
    paths += sorted(path for path in EXAMPLES.rglob("*") if path.suffix.lower() == ".csv")
    invented = {name: (file.name, file.text()) for name, file in reports().items()}

    @cache
    def of(spec):
        if spec.layout == "xml":
            found = (path for path in sorted(EXAMPLES.rglob("*.xml")) if parsed(path).identity.report == spec.report)
            return [cache(lambda path=path: (path, parsed(path), tieout.check(path))) for path in islice(found, 1)]
        named = (
            path for path in paths if path.name.upper().startswith(f"{spec.report}_") or spec.is_named_by(path.name)
        )
        texts = [(path.name, path.read_text("utf-8")) for path in list(named)[:2]]
        texts += [invented[spec.report]] if spec.report in invented else []
        texts += [zeros(spec)] if spec.layout == "mis" else []
        return [cache(lambda each=each, at=at: alone(folder / str(at), *each)) for at, each in enumerate(texts)]

    return of


def alone(folder, name, text):
    path = write(folder / name, text)
    rows = rows_of(text)
    for table in parsed(path).tables.values():
        kept = 0 if table.section.rolls_up else MOST_ROWS
        for line in table.lines[kept:].tolist():
            rows[line - 1] = []
    if any(row[:1] == ["H"] for row in rows):
        rows = [row for row in rows if row and row[0] != "T"]
        rows.append(["T", f"{sum(row[0] == 'D' for row in rows)} lines"])
    write(path, text_of(rows))
    return path, parsed(path), tieout.check(path)


def plant_in_xml(path, table, chain, row):
    lines = path.read_text("utf-8").splitlines()
    for name in chain:
        at = table.line(row, name) - 1
        lines[at] = re.sub(r"(?<=>)[^<]+(?=</)", lambda found: f"{Decimal(found[0]) + PLANTED:f}", lines[at])
    return "\n".join(lines)


def plant(path, table, chain, row):
    if path.suffix == ".xml":
        return plant_in_xml(path, table, chain, row)
    rows = rows_of(path.read_text("utf-8"))
    line = table.line(row)
    headers = header_of(rows, line) if rows[line - 1][0] == "D" else rows[table.header_line - 1]
    for name in chain:
        at = [header.strip() for header in headers].index(table.headers[name])
        rows[line - 1][at] = f"{Decimal(rows[line - 1][at].strip() or 0) + PLANTED:f}"
    return text_of(rows)


@pytest.mark.parametrize(("spec", "item", "chain"), list(cases()))
def test_a_large_error_is_found_or_its_dollars_are_not_checked(specimens, tmp_path, spec, item, chain):
    for specimen in specimens(spec):
        path, report, before = specimen()
        table = report.tables.get(item.section)
        if table is None or not set(chain) <= table.columns.keys():
            continue
        # A line item may take only some of a section's rows.
        for row in range(min(len(table), 1) if item.when is None else len(table)):
            after = tieout.check(write(tmp_path / path.name, plant(path, table, chain, row)))
            if after.dollars.billed - before.dollars.billed < PLANTED / 2:
                continue
            found = [
                each
                for each in after.findings
                if each.line in (table.line(row), table.line(row, chain[-1]))
                and each.severity != "note"
                and abs(each.difference or 0) > PLANTED / 2
            ]
            assert found or after.dollars.not_checked - before.dollars.not_checked > PLANTED * Decimal("0.99")
            return
    pytest.fail(f"no file of {spec.report} in the samples or the examples bills this column")
