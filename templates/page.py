"""The HTML report: one self-contained page, of bounded size, that shows the largest findings and true totals."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

import jinja2
import numpy as np
from jinja2.bccache import Bucket

from ..parsers.problems import counted
from ..validators.diff.model import Change, Comparison, Step
from ..validators.results.finding import Evidence, Finding, evidence_of
from ..validators.results.ranking import Group, RankedFindings
from ..validators.results.result import CommandResult
from . import charts, text
from .headline import CAUSE_KINDS, by_kind, gaps, headline

MOST_GROUPS = 120
MOST_FINDINGS = 300
MOST_ROWS = 400
_MOST_FOLLOWERS = 6
_MOST_CHANGES = 1500
_MOST_NOTES = 20

_NAMES = {
    "ambiguous": "A file can be read two ways",
    "bad_cell": "Cell cannot be read",
    "bad_hour": "Hour that the day does not have",
    "bad_record": "Row of no known type",
    "bad_row": "Row cannot be read",
    "copy": "Copy of another file",
    "crash": "Tieout failed on a file",
    "far_from_estimate": "Far from its estimate",
    "name_mismatch": "Name on disk differs from the inside",
    "own_column": "Own column not used",
    "own_differs": "Own data differs",
    "own_scale": "Own data may be in other units",
    "own_sign": "Own data may have the sign reversed",
    "own_unmatched": "Own rows that match nothing",
    "see_check": "Discrepancies in the ISO's arithmetic",
    "trailer_count": "Trailer count is wrong",
    "unexplained": "Changed without its inputs",
    "unreadable": "File cannot be read",
}


@dataclass(frozen=True)
class Shown:
    """A finding with its knock-ons and the billed cells that it moves: the largest few of each, and how many in all."""

    finding: Finding
    evidence: Evidence | None
    knock_ons: list[Finding]
    knock_on_count: int
    billed: list[Finding]
    billed_count: int


@dataclass(frozen=True)
class ShownGroup:
    """`repeats` names the section in which the same column's errors carry the dollars."""

    group: Group
    title: str
    findings: list[Shown]
    repeats: str | None


@dataclass(frozen=True)
class ShownStep:
    """`rows` are the changes, a row of the report at a time, the rows worth most first."""

    step: Step
    rows: list[list[Change]]
    left_out: int


class _Compiled(jinja2.FileSystemBytecodeCache):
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
    def finalize(value: object) -> object:
        return text.clipped(text.visible(value), 700) if type(value) is str else "" if value is None else value

    jinja = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "html"),
        autoescape=True,
        bytecode_cache=_Compiled.open(),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=finalize,
    )
    jinja.filters |= {"money": text.money, "figure": text.figure, "key": text.key_text, "stamp": text.stamp}
    jinja.filters |= {"counted": counted, "count": "{:,}".format, "favour": text.favour, "clipped": text.clipped}
    jinja.filters["file_name"] = lambda path: path.replace("\\", "/").rpartition("/")[2]
    return jinja


def render(result: CommandResult) -> str:
    groups = _groups(result)
    ranks = {"unreadable": 0, "no_spec": 0, "cut_off": 0, "not_checked": 0}
    view = {
        "result": result,
        "top": headline(result),
        "problems": [each for each in groups if each.group.severity != "note"],
        "notes": [each for each in groups if each.group.severity == "note"],
        "total": sum(len(group.positions) for group in result.findings.groups if group.severity != "note"),
        "gaps": gaps(result),
        "heat": charts.heat_map(result),
        "bars": charts.bars(by_kind(result) if isinstance(result, Comparison) else result.by_line_item),
        "files": sorted(result.files, key=lambda file: (ranks.get(file.status, 1), not file.cells.discrepancy)),
        "most_rows": MOST_ROWS,
    }
    if isinstance(result, Comparison):
        view |= {"steps": _steps(result), "causes": result.causes, "kinds": CAUSE_KINDS}
    return environment().get_template(f"{result.command}.html").render(view)


def write_html(result: CommandResult, stream: BinaryIO) -> None:
    stream.write(render(result).encode())


def _groups(result: CommandResult) -> list[ShownGroup]:
    """Every group shows its largest finding, and the room that is left goes to the largest of all."""
    findings = result.findings
    groups = findings.groups[:MOST_GROUPS]
    serious = [group.positions[:MOST_FINDINGS] for group in groups if group.severity != "note"]
    chosen = findings.largest_first(np.concatenate([np.zeros(0, np.int64), *serious]))[:MOST_FINDINGS]
    shown = []
    for group in groups:
        count = (
            _MOST_NOTES
            if group.severity == "note"
            else max(1, int(np.isin(group.positions[:MOST_FINDINGS], chosen).sum()))
        )
        listed = [_shown(result, each) for each in findings.at(group.positions[:count])]
        priced = (
            other for other in groups if other.gross and other.formula == group.formula and other.column == group.column
        )
        repeats = next((other.section for other in priced if other.report == group.report), None)
        shown.append(ShownGroup(group, _title(group), listed, repeats))
    return shown


def _title(group: Group) -> str:
    name = _NAMES.get(group.code, group.code.replace("_", " ").capitalize())
    if group.code == "mismatch":
        return group.column if group.formula and group.column else "Invoice line does not tie"
    return f"{name}: {group.column}" if group.column else name


def _shown(result: CommandResult, finding: Finding) -> Shown:
    def followers(among: RankedFindings) -> tuple[list[Finding], int]:
        positions = among.caused_by(finding.location) if finding.expected is not None else np.zeros(0, np.int64)
        return list(among.at(positions[:_MOST_FOLLOWERS])), len(positions)

    return Shown(finding, evidence_of(finding), *followers(result.findings), *followers(result.moved_cells))


def _steps(result: Comparison) -> list[ShownStep]:
    changed = [step for step in result.steps if step.changes or step.layout]
    largest = set(map(id, sorted(changed, key=lambda step: -abs(step.net_change))[:60]))
    room, shown = _MOST_CHANGES // max(1, len(largest)), []
    for step in (step for step in changed if id(step) in largest):
        rows: dict[tuple[int | None, int | None], list[Change]] = {}
        for change in step.changes:
            rows.setdefault((change.old_line, change.new_line), []).append(change)
        worth = {cause.line: abs(cause.amount) for cause in sorted(step.causes, key=lambda cause: abs(cause.amount))}
        ranked = sorted(rows.values(), key=lambda row: -worth.get(row[0].new_line or row[0].old_line or 0, 0))
        kept = set(map(id, islice(chain.from_iterable(ranked), room)))
        listed = [row for row in ranked if id(row[0]) in kept]
        shown.append(ShownStep(step, listed, len(step.changes) - sum(map(len, listed))))
    return shown
