"""`explain`: one cell's formulas with their numbers, down to the inputs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...parsers.containers.sources import Source
from ...parsers.problems import InputError
from ...parsers.report import ReportFile, Table
from ...specs import Rule
from ...specs.errors import suggest
from ...specs.formula import Cell, Gather, Inspect, Node, Outer, children
from ...specs.headers import header_key
from ..engine.context import Context, Frame
from ..engine.evaluator import Evaluator
from ..engine.gather import matches
from ..engine.judge import State, Verdict, expected
from ..engine.outcomes import Judged, judge_column
from ..findings.batch import figure
from ..findings.binding import bindings
from ..findings.evidence import workings_of
from ..findings.finding import Finding, Location
from ..runs.day import Day
from .model import Explanation, Trial

_OUTCOMES = {State.EXACT: "exact", State.ROUNDING: "rounding", State.FAILS: "discrepancy"}
_MOST_ROWS = 12
_FOLLOWED_ROWS = 4


@dataclass(frozen=True)
class _ReportCell:
    """One printed cell: the column `name` on row `row` of a section."""

    report: ReportFile
    table: Table
    name: str
    row: int

    @property
    def frame(self) -> Frame:
        return Frame(self.report, self.table, np.array([self.row]))

    @property
    def header(self) -> str:
        return self.table.header(self.name)

    @property
    def rules(self) -> list[Rule]:
        """Those that make it a derived cell whichever reports are given."""
        return [rule for rule in self.table.section.rules.get(self.name, []) if not rule.if_given]


def explain_line(day: Day, source: Source, line: int, column: str | None) -> list[Explanation]:
    """Explain cells on `line` of the day's report from `source`, counting lines as an editor does.

    They are the cell of `column`, or else the line's discrepancies, or else the derived cells that no other on it
    uses. Figures are followed into the day's other reports.
    Operands are taken as printed, so a knock-on shows as a discrepancy like its cause. A file, line or column that
    cannot be explained raises `InputError`.
    """
    report = _report_of(source, day)
    cells = list(_cells_on(report, line))
    if not cells:
        raise InputError(report.path, "there is no row of data on this line.", line)
    explainer = _Explainer(day.context)
    if column is not None:
        return [explainer.explain(_named(column, cells, line))]
    discrepancies = [cell for cell in cells if explainer.outcome(cell) == "discrepancy"]
    return [explainer.explain(cell) for cell in discrepancies or _last_results(cells)]


def _report_of(source: Source, day: Day) -> ReportFile:
    for report in day.reports:
        if report.source == source and report.spec is not None:
            return report
    for finding in day.tally.findings:
        if isinstance(finding, Finding) and finding.file == source.path:
            raise InputError(source.path, finding.message, finding.line)
    raise InputError(source.path, "there is no spec for this file.")


def _cells_on(report: ReportFile, line: int) -> Iterator[_ReportCell]:
    for table in report.tables.values():
        if table.item_lines:
            # A worksheet's list is one row, with a line for each column.
            for name, item_line in table.item_lines.items():
                if item_line == line:
                    yield _ReportCell(report, table, name, row=0)
        else:
            on_line = np.any([lines == line for lines in (table.lines, *table.cell_lines.values())], axis=0)
            for row in np.flatnonzero(on_line).tolist():
                for name in table.columns:
                    yield _ReportCell(report, table, name, row)


def _named(column: str, cells: list[_ReportCell], line: int) -> _ReportCell:
    """The cell that has `column` as its header or as its name in the spec."""
    for cell in cells:
        if header_key(column) in (header_key(cell.header), header_key(cell.name)):
            return cell
    advice = suggest(column, [cell.header for cell in cells])
    raise InputError(cells[0].report.path, f"the line has no column '{column}'{advice}", line)


def _last_results(cells: list[_ReportCell]) -> list[_ReportCell]:
    """The derived cells that no other of `cells` uses, if there are any. Mere sums of subaccounts come second."""
    derived = [cell for cell in cells if cell.rules]
    used = _columns_read(derived)
    last = [cell for cell in derived if (cell.table.name, cell.name) not in used]
    with_formula = [cell for cell in last if not all(rule.rollup for rule in cell.rules)]
    return with_formula or last or cells


def _columns_read(cells: list[_ReportCell]) -> set[tuple[str, str]]:
    """The sections and columns of their own report that the cells are worked out from."""
    read: set[tuple[str, str]] = set()
    for cell in cells:
        for rule in cell.rules:
            if not rule.cross_check:
                read.update((each.section, each.column) for each in rule.reads if each.report is None)
    return read


class _Explainer:
    """Takes each cell apart once, and refers back to it after that."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.evaluate = Evaluator(context)
        self.seen: set[_ReportCell] = set()

    def outcome(self, cell: _ReportCell) -> str:
        if not self.context.rules(cell.frame, cell.name):
            return "input"
        judged = judge_column(self.evaluate, cell.frame, cell.name)
        return _OUTCOMES.get(State(judged.outcome[0]), "not checked")

    def explain(self, cell: _ReportCell, *, brief: bool = False) -> Explanation:
        """A `brief` cell is followed further only if it is wrong."""
        table = cell.table
        outcome = self.outcome(cell)
        explanation = Explanation(
            location=Location(cell.report.path, table.line(cell.row, cell.name), cell.header),
            key=table.key(cell.row),
            value=table.columns[cell.name].text(cell.row),
            outcome=outcome,
        )
        if outcome == "input" or (brief and outcome != "discrepancy"):
            return explanation
        if cell in self.seen:
            return replace(explanation, outcome=f"{outcome}; see above")
        self.seen.add(cell)

        judged = judge_column(self.evaluate, cell.frame, cell.name)
        trials = [self._trial(rule, cell.frame, verdict) for rule, verdict in judged.verdicts.items()]
        with_value = [trial for trial in trials if trial.expected is not None]
        if not with_value:
            return replace(explanation, trials=self._with_best_reason(trials, judged))
        # A rule that the cell fails comes first, and is the one that is followed.
        with_value.sort(key=lambda trial: trial.outcome != "discrepancy")
        operands, more = self._explain_operands(with_value[0].working.rule, cell.frame)
        column = table.section.columns[cell.name]
        if column.headline:
            found = bindings(self.evaluate, cell.name, cell.frame)
            explanation = replace(explanation, bindings=found, decimals=column.decimals)
        return replace(explanation, trials=tuple(with_value), operands=operands, more=more)

    def _with_best_reason(self, trials: list[Trial], judged: Judged) -> tuple[Trial, ...]:
        best = self.context.reasons[int(judged.reasons(self.context)[0])]
        return tuple(trial for trial in trials if trial.reason == best.text)[:1]

    def _explain_operands(self, rule: Rule, frame: Frame) -> tuple[tuple[Explanation, ...], int]:
        """The first few cells that the rule uses, and how many more there are."""
        used = list(dict.fromkeys(self._operands(rule.formula, frame)))
        # The many rows of a long sum or a median are listed, not each taken apart.
        many_rows = len({(cell.table, cell.row) for cell in used}) > _FOLLOWED_ROWS
        shown = tuple(self.explain(cell, brief=many_rows) for cell in used[:_MOST_ROWS])
        return shown, len(used) - len(shown)

    def _trial(self, rule: Rule, frame: Frame, verdict: Verdict) -> Trial:
        state = State(verdict.state[0])
        if state in _OUTCOMES and rule.kind != "estimate":
            outcome = _OUTCOMES[state]
            reason = ""
        else:
            outcome = "not checked"
            reason = self.context.reasons[int(verdict.gap[0])].text
        value = None
        if self.evaluate.mode(exact=True).rule(rule, frame).present[0]:
            decimals = frame.table.section.columns[rule.column].decimals
            value = figure(expected(self.evaluate, rule, frame)[0], decimals)
        working = workings_of(self.evaluate, rule, frame).at(0)
        return Trial(working, outcome=outcome, expected=value, reason=reason)

    def _operands(self, node: Node, frame: Frame) -> Iterator[_ReportCell]:
        match node:
            case Cell():
                if node.name in frame.table.columns:
                    for row in frame.indices.tolist():
                        yield _ReportCell(frame.report, frame.table, node.name, row)
            case Gather():
                yield from self._gathered_operands(node, frame)
            case Outer():
                yield from self._operands(node.node, frame.outer or frame)
            case Inspect(function="blank" | "units" | "printed") | Gather(function="has"):
                # These use how a cell is written, not its figure.
                return
            case _:
                for child in children(node):
                    yield from self._operands(child, frame)

    def _gathered_operands(self, node: Gather, frame: Frame) -> Iterator[_ReportCell]:
        found = matches(self.evaluate, node, frame)
        if found is None:
            return
        _, members = found
        if node.where is not None:
            members = members.take(np.flatnonzero(self.evaluate(node.where, members).value))
        yield from self._operands(node.body, members)
