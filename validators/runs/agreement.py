"""Whether two files' figures show them to be of one settlement run, where their stamps cannot tell."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from ...parsers.report import ReportFile
from ...specs import Column
from ..engine.context import Context
from ..engine.evaluator import Evaluator
from ..engine.judge import judge
from ..engine.trace import derived_columns
from .zones import place_in_zones


@dataclass
class Agreement:
    """Judging two files against each other costs about as much as checking one, so each answer is kept."""

    parameters: Mapping[str, Decimal]
    _failing: dict[tuple[ReportFile, ReportFile], list[Column]] = field(default_factory=dict)

    def agree(self, reader: ReportFile, partner: ReportFile) -> bool:
        """Whether no figure of `reader` is at odds with `partner`."""
        return not self._failing_columns(reader, partner)

    def look_resettled(self, reader: ReportFile, partner: ReportFile) -> bool:
        """A misprint upsets one kind of figure, while a resettlement moves quantities and dollars together."""
        return len({column.is_money for column in self._failing_columns(reader, partner)}) > 1

    def _failing_columns(self, reader: ReportFile, partner: ReportFile) -> list[Column]:
        if (reader, partner) not in self._failing:
            name = partner.identity.report or ""
            evaluate = Evaluator(Context({reader: {name: partner}}, self.parameters))
            place_in_zones(evaluate.context, {})
            failing = []
            for frame, column in derived_columns([reader]):
                for rule in frame.table.section.rules[column]:
                    ties_them = rule.kind != "estimate" and any(address.report == name for address in rule.reads)
                    if ties_them and judge(evaluate, rule, frame).fails.any():
                        failing.append(frame.table.section.columns[column])
            self._failing[reader, partner] = failing
        return self._failing[reader, partner]
