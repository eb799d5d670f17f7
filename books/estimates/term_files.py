"""From files to the rows of their term tables, each with its customer and each given once."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from ...parsers.containers.document import Document
from ...parsers.containers.loading import peek
from ...parsers.containers.sources import Opener, Source
from ...parsers.own.settings import OwnSettings
from ...parsers.problems import InputError
from ...parsers.report import Identity, ReportFile
from ...specs import Spec, TieoutError
from ...specs.headers import id_key
from ...validators.findings.finding import Finding
from ...validators.findings.result import Tally
from ...validators.runs.own_files import read_own_files, record_own_file
from .model import POSITIONS
from .term_headers import term_header
from .term_tables import TermReader, TermRow


def term_tables_among(sources: Collection[Source], specs: Sequence[Spec], settings: OwnSettings) -> dict[Source, Spec]:
    """The files that have the headers of a term table, each with the first spec that it is for."""
    tables = {}
    with Opener() as opener:
        for source in sources if specs else ():
            try:
                header = term_header(peek(source, opener), specs, settings)
            except InputError:
                # Whatever takes the file next says why it cannot be read.
                continue
            if header is not None:
                tables[source] = header.sections[0].spec
    return tables


def read_term_rows(
    sources: Sequence[Source], specs: Sequence[Spec], settings: OwnSettings, tally: Tally
) -> list[TermRow]:
    """There are none if any file cannot be read, since it may hold more of the same line. `tally` gains the files."""
    rows: list[TermRow] = []
    own = Tally()
    read_own_files(sources, own, partial(_read_table, specs=specs, settings=settings, rows=rows, tally=own))
    tally.absorb(own)
    return rows if all(file.status == "own_data" for file in own.files) else []


def _read_table(
    document: Document, specs: Sequence[Spec], settings: OwnSettings, rows: list[TermRow], tally: Tally
) -> None:
    header = term_header(document, specs, settings)
    if header is None:
        raise InputError(document.path, "the file changed while it was being read.")
    reader = TermReader(header, settings)
    its_rows = reader.rows()
    contents = list(map(_content, its_rows))
    for path in dict.fromkeys(row.path for row in rows):
        if [_content(row) for row in rows if row.path == path] == contents:
            raise InputError(document.path, f"it has the same rows as {path}, and they would count twice. Keep one.")
    rows += its_rows
    file = ReportFile(document.source, Identity(), None, problems=reader.problems)
    record_own_file(tally, file, len(reader.records), POSITIONS)


def _content(row: TermRow) -> object:
    return row.section, row.customer, row.first, row.last, row.labels, repr(row.figures)


def with_customers(rows: Sequence[TermRow], billed: Collection[str | None], chosen: str | None) -> list[TermRow]:
    """Each row with its customer as the `billed` ones are written, and only the `chosen` customer's rows.

    Raises TieoutError if it cannot be told whose a row is.
    """
    stated = {id_key(row.customer): row.customer for row in rows if row.customer}
    known = stated | {id_key(customer): customer for customer in billed if customer}
    kept = []
    for row in rows:
        named = row.customer or chosen
        if named is None and len(known) > 1:
            raise TieoutError(
                f"{row.path} names no customer, and there are several: give it a Customer ID, or choose one with "
                "--customer."
            )
        if chosen is None or id_key(named or "") == id_key(chosen):
            customer = known.get(id_key(named), named) if named else next(iter(known.values()), None)
            kept.append(replace(row, customer=customer))
    if rows and not kept:
        raise TieoutError(f"no row of {rows[0].path} is for customer {chosen}.")
    return kept


def rows_given_twice(rows: Sequence[TermRow], line_item: str) -> Iterator[Finding]:
    """For the rows of one line item at one place. Only those of a table that `repeats` may hold on the same day."""
    by_first_day = sorted(rows, key=lambda row: row.first)
    reaching = by_first_day[0]
    for earlier, row in pairwise(by_first_day):
        reaching = max(reaching, earlier, key=lambda candidate: candidate.last)
        adds_up = row.section is reaching.section and row.section.term is not None and row.section.term.repeats
        if row.first <= reaching.last and not adds_up:
            message = f"{reaching.path}:{reaching.line} is for the same place on {row.first}, so {line_item} has no "
            message += "figure there. Keep one row."
            yield Finding("duplicate_key", "error", row.path, message, row.line, POSITIONS)
            return
