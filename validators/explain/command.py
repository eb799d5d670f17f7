"""`explain`: one cell's formulas with their numbers, down to the inputs."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from ...parsers.containers.sources import Opener
from ...parsers.problems import InputError
from ...parsers.reader import identify, only_source
from ...parsers.report import ReportFile, Table
from ...specs import Rule
from ...specs.errors import suggest
from ...specs.formula import Cell, Gather, Inspect, Node, Outer, children
from ...specs.headers import header_key
from ..engine.context import Context, Frame
from ..engine.evaluator import Evaluator
from ..engine.gather import matches
from ..engine.judge import State, expected
from ..engine.outcomes import judge_column
from ..results.batch import figure
from ..results.evidence import workings_of
from ..results.finding import Finding, Location, Working
from ..runs.day import read_day
from ..runs.settings import Settings, open_library
from ..runs.survey import InputPaths, survey, without

_OUTCOMES = {State.EXACT: "exact", State.ROUNDING: "rounding", State.FAILS: "discrepancy"}
_MOST_ROWS = 12
_FOLLOWED_ROWS = 4


@dataclass(frozen=True)
class Trial:
    """One rule tried on a cell. `reason` says why it did not check it."""

    working: Working
    outcome: str
    expected: Decimal | None
    reason: str


@dataclass(frozen=True)
class Explanation:
    """A cell, the rules tried on it and the cells that the first of them uses. `more` counts those left out."""

    location: Location
    key: dict[str, str]
    value: str
    outcome: str
    trials: tuple[Trial, ...] = ()
    operands: tuple["Explanation", ...] = ()
    more: int = 0


def explain(path: str, line: int, column: str | None, others: InputPaths, settings: Settings) -> list[Explanation]:
    """The cell of `column` on `line`, or else its discrepancies, or else the derived cells that no other on it uses."""
    library = open_library(settings)
    with Opener() as opener:
        source = only_source(path, opener, library)
        (identity,) = (each for _, each in identify(source, opener, library))
        related = without(survey(others, library)[0], [source])
        same_day = [
            each
            for each, other in related.items()
            if (other.customer, other.date) == (identity.customer, identity.date)
        ]
        day = read_day([source, *same_day], opener, library, settings)
    report = next((report for report in day.reports if report.source == source), None)
    if report is None or report.spec is None:
        refusal = next(
            (item for item in day.tally.findings if isinstance(item, Finding) and item.file == source.path), None
        )
        raise InputError(
            source.path,
            refusal.message if refusal else "there is no spec for this file.",
            refusal.line if refusal else None,
        )
    cells = list(_cells_on(report, line))
    if not cells:
        raise InputError(report.path, "there is no row of data on this line.", line)
    tree = _Tree(day.context)
    wrong = [
        cell for cell in cells if column is None and tree.outcome(Frame(report, cell[0]), *cell[1:]) == "discrepancy"
    ]
    return [
        tree.cell(Frame(report, table), name, row) for table, name, row in wrong or _chosen(report, cells, line, column)
    ]


def _cells_on(report: ReportFile, line: int) -> Iterator[tuple[Table, str, int]]:
    for table in report.tables.values():
        if table.item_lines:
            yield from ((table, name, 0) for name, at in table.item_lines.items() if at == line)
        else:
            yield from (
                (table, name, row) for row in np.flatnonzero(table.lines == line).tolist() for name in table.columns
            )


def _chosen(
    report: ReportFile, cells: list[tuple[Table, str, int]], line: int, column: str | None
) -> list[tuple[Table, str, int]]:
    if column is None:
        derived = [cell for cell in cells if cell[1] in cell[0].section.rules]
        rules = [rule for table, name, _ in derived for rule in table.section.rules[name] if not rule.cross_check]
        used = {(each.section, each.column) for rule in rules for each in rule.reads if each.report is None}
        last = [cell for cell in derived if (cell[0].name, cell[1]) not in used or len(cells) == 1]
        formulas = [cell for cell in last if not all(rule.rollup for rule in cell[0].section.rules[cell[1]])]
        return formulas or last or cells
    named = [cell for cell in cells if header_key(column) in map(header_key, (cell[0].header(cell[1]), cell[1]))]
    if not named:
        headers = [table.header(name) for table, name, _ in cells]
        raise InputError(report.path, f"the line has no column '{column}'{suggest(column, headers)}", line)
    return named[:1]


class _Tree:
    def __init__(self, context: Context) -> None:
        self.evaluate = Evaluator(context)
        self.seen: set[tuple[Table, str, int]] = set()

    def outcome(self, all_rows: Frame, name: str, row: int) -> str:
        if name not in all_rows.table.section.rules:
            return "input"
        judged = judge_column(self.evaluate, all_rows.take(np.array([row])), name)
        return _OUTCOMES.get(State(judged.outcome[0]), "not checked")

    def cell(self, all_rows: Frame, name: str, row: int, *, brief: bool = False) -> Explanation:
        """A `brief` cell is followed further only if it is wrong."""
        table, frame = all_rows.table, Frame(all_rows.report, all_rows.table, np.array([row]))
        where = (Location(all_rows.report.path, table.line(row, name), table.header(name)), table.key(row))
        value = table.columns[name].text(row)
        outcome = self.outcome(all_rows, name, row)
        if outcome == "input" or (brief and outcome != "discrepancy"):
            return Explanation(*where, value, outcome)
        judged = judge_column(self.evaluate, frame, name)
        if (table, name, row) in self.seen:
            return Explanation(*where, value, f"{outcome}; see above")
        self.seen.add((table, name, row))
        trials = [
            self._trial(rule, frame, State(each.state[0]), int(each.gap[0])) for rule, each in judged.verdicts.items()
        ]
        tried = sorted(
            (each for each in trials if each.expected is not None), key=lambda each: each.outcome != "discrepancy"
        )
        if not tried:
            reasons = self.evaluate.context.reasons
            best = reasons[int(judged.reasons(self.evaluate.context)[0])].text
            return Explanation(*where, value, outcome, tuple(each for each in trials if each.reason == best)[:1])
        used = list(dict.fromkeys(self._operands(tried[0].working.rule.formula, frame)))
        # The many rows of a long sum or a median are listed, not each taken apart.
        many = len({(each.table, at) for each, _, at in used}) > _FOLLOWED_ROWS
        operands = tuple(self.cell(*operand, brief=many) for operand in used[:_MOST_ROWS])
        return Explanation(*where, value, outcome, tuple(tried), operands, len(used) - len(operands))

    def _trial(self, rule: Rule, frame: Frame, state: State, gap: int) -> Trial:
        usable = self.evaluate.mode(exact=True).rule(rule, frame).present[0]
        reason = self.evaluate.context.reasons[gap].text if state not in _OUTCOMES or rule.kind == "estimate" else ""
        decimals = frame.table.section.columns[rule.column].decimals
        value = figure(expected(self.evaluate, rule, frame)[0], decimals) if usable else None
        outcome = "not checked" if rule.kind == "estimate" else _OUTCOMES.get(state, "not checked")
        return Trial(workings_of(self.evaluate, rule, frame).at(0), outcome, value, reason)

    def _operands(self, node: Node, frame: Frame) -> Iterator[tuple[Frame, str, int]]:
        if isinstance(node, Cell):
            if node.name in frame.table.columns:
                yield from ((Frame(frame.report, frame.table), node.name, row) for row in frame.indices.tolist())
        elif isinstance(node, Gather):
            if found := matches(self.evaluate, node, frame):
                members = found[1]
                if node.where is not None:
                    members = members.take(np.flatnonzero(self.evaluate(node.where, members).value))
                yield from self._operands(node.body, members)
        elif isinstance(node, Outer):
            yield from self._operands(node.node, frame.outer or frame)
        elif not isinstance(node, Inspect) or node.function == "calculation":
            for child in children(node):
                yield from self._operands(child, frame)
