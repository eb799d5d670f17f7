"""The HTML report: one self-contained page, of bounded size, that shows the largest findings and true totals."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import BinaryIO

import jinja2
import numpy as np
from jinja2.bccache import Bucket

from ..parsers.problems import plural
from ..parsers.report import Array
from ..validators.findings.codes import CODES
from ..validators.findings.dollars import Dollars
from ..validators.findings.finding import Evidence, Finding, evidence_of
from ..validators.findings.ranking import Group, RankedFindings, Stretch
from ..validators.findings.result import CommandResult, FileSummary
from . import charts, text
from .gaps import gaps
from .headline import headline
from .views import view_of

MOST_GROUPS = 120
MOST_FINDINGS = 300
MOST_ROWS = 400
_MOST_FOLLOWERS = 6
_MOST_NOTES = 20


@dataclass(frozen=True)
class Shown:
    """A finding with its knock-ons and the billed cells that it moves: the largest few of each, and how many in all.

    It is the largest of `count` like findings in intervals that follow each other, which read as one: `place` and
    `dollars` are of them all. `stretch` has those that there is room for, in order of time.
    """

    finding: Finding
    evidence: Evidence | None
    knock_ons: list[Finding]
    knock_on_count: int
    billed: list[Finding]
    billed_count: int
    place: str
    count: int
    dollars: Dollars
    stretch: list[Finding]


@dataclass(frozen=True)
class ShownGroup:
    """`may_mix_customers` means that the group's dollars are not known to be one customer's, and so are not shown."""

    group: Group
    title: str
    findings: list[Shown]
    may_mix_customers: bool


class _TemplateCache(jinja2.FileSystemBytecodeCache):
    """Compiling the templates takes longer than checking a report, so they are kept in the user's temporary folder."""

    @classmethod
    def open(cls) -> jinja2.BytecodeCache | None:
        try:
            return cls(pattern=f"tieout-{jinja2.__version__}-%s.cache")
        except (OSError, RuntimeError):
            return None

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


@cache
def environment() -> jinja2.Environment:
    """The Jinja environment of every page, which loads templates from `html/`.

    Each string that a template prints is escaped, and clipped to 700 characters. An undefined name is an error.
    """
    jinja = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "html"),
        autoescape=True,
        bytecode_cache=_TemplateCache.open(),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    jinja.filters |= {
        "also_in": text.also_in_text,
        "clipped": text.clipped,
        "count": "{:,}".format,
        "plural": plural,
        "customer": text.customer_label,
        "difference": text.difference_text,
        "dollars": text.dollars_text,
        "favour": text.favour,
        "figure": text.figure,
        "file_name": _file_name,
        "key": text.key_text,
        "money": text.money,
        "other_kinds": text.other_kinds,
        "place": text.place_text,
        "stamp": text.stamp,
    }
    return jinja


def _printable(value: object) -> object:
    if value is None:
        return ""
    # Not isinstance: a macro's markup is a subclass of str, and must not be clipped.
    if type(value) is str:
        return text.clipped(text.visible(value), 700)
    return value


def _file_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]


def render(result: CommandResult, stamp: str = "") -> str:
    """A result as one HTML page that needs no other file, from the template named after its command.

    Only the largest findings are listed, but every count and total is of the full result. `stamp` goes at its foot.
    """
    view = view_of(result)
    groups = _shown_groups(result)
    several_customers = len(result.by_customer) > 1
    values = {
        "result": result,
        "stamp": stamp,
        "top": headline(result),
        "several_customers": several_customers,
        "problems": [shown for shown in groups if shown.group.severity != "note"],
        "notes": [shown for shown in groups if shown.group.severity == "note"],
        "total": sum(len(group.positions) for group in result.findings.groups if group.severity != "note"),
        "gaps": gaps(result),
        "heat": charts.heat_map(result),
        "bars": charts.bars_by_customer(result) if several_customers else charts.bars(view.bar_amounts()),
        "files": sorted(result.files, key=_file_order),
        "most_rows": MOST_ROWS,
        **view.page_values(),
    }
    return environment().get_template(f"{result.command}.html").render(values)


def write_html(result: CommandResult, stream: BinaryIO) -> None:
    """Write the page that `render` gives to an open binary stream, as UTF-8."""
    stream.write(render(result).encode())


def _file_order(file: FileSummary) -> tuple[bool, bool]:
    """Files that could not be checked come first, and then those with discrepancies."""
    was_read = file.status not in ("unreadable", "no_spec", "cut_off", "not_checked")
    return was_read, not file.cells.discrepancy


def _shown_groups(result: CommandResult) -> list[ShownGroup]:
    """Every group shows its largest finding, and the room that is left goes to the largest of all."""
    findings = result.findings
    groups = findings.groups[:MOST_GROUPS]
    candidates = [group.positions[:MOST_FINDINGS] for group in groups if group.severity != "note"]
    largest = findings.largest_first(np.concatenate([np.zeros(0, np.int64), *candidates]))[:MOST_FINDINGS]
    several_have_dollars = sum(map(bool, result.by_customer.values())) > 1
    shown = []
    for group in groups:
        positions = group.positions[: _room_for(group, largest)]
        listed = [_shown(result, stretch, room=positions) for stretch in findings.stretches_of(positions)]
        is_all_listed = sum(entry.count for entry in listed) == len(group.positions)
        is_of_one = is_all_listed and len({entry.finding.customer for entry in listed}) == 1
        shown.append(
            ShownGroup(
                group=group,
                title=_title(group),
                findings=listed,
                may_mix_customers=several_have_dollars and not is_of_one,
            )
        )
    return shown


def _room_for(group: Group, largest: Array) -> int:
    if group.severity == "note":
        return _MOST_NOTES
    among_largest = np.isin(group.positions[:MOST_FINDINGS], largest)
    return max(1, int(among_largest.sum()))


def _title(group: Group) -> str:
    if group.code == "mismatch":
        return group.column if group.formula and group.column else CODES[group.code].title
    name = CODES[group.code].title
    if group.column and group.section != "invoice":
        return f"{name}: {group.column}"
    return name


def _shown(result: CommandResult, stretch: Stretch, *, room: Array) -> Shown:
    findings, positions = result.findings, stretch.positions
    (finding,) = findings.at(findings.largest_first(positions)[:1])
    place = text.place_text(finding)
    members = []
    if len(positions) > 1:
        place = text.place_text(*findings.at(positions[[0, -1]]))
        members = list(findings.at(positions[np.isin(positions, room)]))
    knock_ons, knock_on_count = _caused_by(finding, among=result.findings)
    billed, billed_count = _caused_by(finding, among=result.moved_cells)
    return Shown(
        finding=finding,
        evidence=evidence_of(finding),
        knock_ons=knock_ons,
        knock_on_count=knock_on_count,
        billed=billed,
        billed_count=billed_count,
        place=place,
        count=len(positions),
        dollars=stretch.dollars,
        stretch=members,
    )


def _caused_by(finding: Finding, *, among: RankedFindings) -> tuple[list[Finding], int]:
    """The largest few that follow from a finding, and how many there are in all."""
    if finding.expected is None:
        return [], 0
    positions = among.caused_by(finding.location)
    return list(among.at(positions[:_MOST_FOLLOWERS])), len(positions)
