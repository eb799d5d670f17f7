"""What each error is worth, and of which kind its dollars are."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...parsers.report import Array, Numbers
from ...specs import Rule
from ..billing.billing import Billing
from ..billing.changes import with_changes
from ..billing.unpriced import BrokenWays
from ..engine.causes import Failure, diagnose
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.judge import State
from ..engine.money import Worth, every_biller, worth
from ..engine.outcomes import Judged
from ..engine.slopes import ColumnKey
from ..findings.batch import Impacts
from ..findings.dollars import NotPriced
from ..findings.evidence import cents_by_item, impacts_of
from .witnesses import Witnesses

# Two ways of pricing one error may part by this much through rounding alone: twelve amounts in three charges.
_ROUNDING_CENTS = 36

_PART_IS_LIKELIER = NotPriced(
    "the total is nearer to its parts' estimates than they are, so a part is the likelier misprint", casts_doubt=True
)
_OTHERS_SIDE_WITH_TOTAL = NotPriced(
    "another report agrees with the total, so a part is the likelier misprint", casts_doubt=True
)
_OPERAND_IS_LIKELIER = NotPriced(
    "it passes on another report's figure for an operand, so that operand is the likelier misprint", casts_doubt=True
)
_GUESS_CONTRADICTS = NotPriced(
    "under a rule that is not confirmed, the fault lies elsewhere or was not billed", casts_doubt=True
)
_IN_CUSTOMERS_FILE = NotPriced(
    "the customer's own file holds this subaccount's dollars, and is priced in its place", casts_doubt=True
)
_NO_LINE_ITEM = NotPriced("the spec does not say which columns are billed: add its [[line_items]]", casts_doubt=False)
_NOT_TIED = NotPriced("it could not be tied to the summary report that the line is billed from", casts_doubt=False)


class Diagnosis:
    """A day's causes and knock-ons and their worth, under the confirmed rules alone or with the `guesses` too."""

    def __init__(self, billing: Billing, judged: Sequence[Judged], *, guesses: bool) -> None:
        context = billing.day.context

        def heeded(rule: Rule, frame: Frame) -> bool:
            return guesses or not context.is_guess(rule, frame.report)

        self.billing = billing
        self.trace, self.failures = diagnose(context, judged, heeded)
        self.billers = billing.highest(guesses=guesses)
        self.worths = with_changes(worth(self.trace, self.billers), self.trace)

    @cached_property
    def worths_in_detail(self) -> dict[str, Worth]:
        """Counted at the first billed cell, as if every summary had carried every difference."""
        return worth(self.trace, every_biller(self.billing.day.latest))

    @cached_property
    def shown_not_billed(self) -> Array:
        """The numbers of the causes that a report which is billed from disagrees with: it has the right figure."""
        reports = {biller.report for biller in self.billers}
        knock_ons = (
            failure for failure in self.failures if failure.origin is not None and failure.frame.report in reports
        )
        return np.concatenate(
            [np.zeros(0, np.int64), *(failure.origin for failure in knock_ons if failure.origin is not None)]
        )


class Pricing:
    """Errors are established only by `firm`. What `full`, which heeds the inferred rules too, adds is unconfirmed.

    Where the user has asked for inferred rules to count, the two are the same.
    """

    def __init__(self, judged: Sequence[Judged], *, firm: Diagnosis, full: Diagnosis) -> None:
        self.judged = {(column.frame.table, column.name): column for column in judged}
        self.firm = firm
        self.full = full
        self.broken_ways = BrokenWays(full.billing, full.trace)
        self.witnesses = Witnesses(full.trace.context, self.judged)

    def of(self, failure: Failure, *, found_by: Diagnosis) -> Impacts | None:
        """What the cells of a failure are worth as causes. None where nothing is billed on these files at all."""
        frame, name = failure.frame, failure.rule.column
        if self._may_be_billed_unseen(failure):
            return Impacts.not_priced(len(frame), _NO_LINE_ITEM)
        if not self.full.billing.runs and not self.broken_ways.of_file(frame.report):
            return None
        impacts = impacts_of(found_by.worths, frame, name)
        items = sorted({*impacts.items, *impacts_of(self.full.worths, frame, name).items})
        in_full = cents_by_item(self.full.worths, items, frame, name)
        established = np.zeros_like(in_full)
        if found_by is self.firm:
            established = cents_by_item(self.firm.worths, items, frame, name)

        reasons = np.full(len(frame), None)
        worthless = np.flatnonzero(~in_full.any(axis=0) & ~established.any(axis=0))
        reasons[worthless] = self._why_no_dollars(frame.take(worthless), name)
        reasons[_falls_short(in_full, established)] = _GUESS_CONTRADICTS
        may_be_worth_money = in_full.any(axis=0) | established.any(axis=0)
        if may_be_worth_money.any():
            half_followed = self.broken_ways.half_followed(frame, name)
            reasons = np.where(may_be_worth_money & half_followed.astype(bool), half_followed, reasons)
            reasons[may_be_worth_money & self.witnesses.side_with_total(failure.rule, frame)] = _OTHERS_SIDE_WITH_TOTAL
        reasons[in_full.any(axis=0) & self._part_is_likelier(failure)] = _PART_IS_LIKELIER
        reasons[self.witnesses.side_with_result(failure.rule, frame)] = _OPERAND_IS_LIKELIER
        if failure.rule.not_priced:
            reasons[:] = NotPriced(failure.rule.not_priced, casts_doubt=True)
        if frame.report.identity.report in self.full.billing.day.held_by_customer:
            reasons[may_be_worth_money] = _IN_CUSTOMERS_FILE
        priced = ~reasons.astype(bool)
        unconfirmed = in_full - established
        unconfirmed[(established != 0) & (np.abs(unconfirmed) <= _ROUNDING_CENTS)] = 0
        return replace(
            impacts,
            items=items,
            established=established * priced,
            unconfirmed=unconfirmed * priced,
            estimated=np.where(established.any(axis=0), impacts.estimated, self._estimated_in_full(frame, name)),
            why_not_priced=reasons,
            confirmed=found_by is self.firm,
        )

    def _may_be_billed_unseen(self, failure: Failure) -> bool:
        """Dollars in a report whose spec, such as a learned one, does not say what is billed from it."""
        report, spec = failure.frame.report, failure.frame.report.spec
        assert spec is not None
        if spec.line_items or spec.layout not in ("mis", "table") or report not in self.full.billing.day.latest:
            return False
        is_money = failure.frame.table.section.columns[failure.rule.column].is_money
        return is_money and not any(reader.line_items for reader in spec.readers())

    def _estimated_in_full(self, frame: Frame, name: str) -> Array:
        return impacts_of(self.full.worths, frame, name).estimated

    def _why_no_dollars(self, frame: Frame, name: str) -> Array:
        """For causes that move no bill: None where they are truly worth nothing."""
        reasons = self.broken_ways.reasons(frame, name)
        move = self.full.trace.moves.get((frame.table, name))
        if move is None or not len(frame):
            return reasons
        moves_a_detail = impacts_of(self.full.worths_in_detail, frame, name).established.any(axis=0)
        not_billed = np.isin(move.cells(frame.indices), self.full.shown_not_billed)
        reasons[moves_a_detail & ~not_billed & ~reasons.astype(bool)] = _NOT_TIED
        return reasons

    @np.errstate(all="ignore")
    def _part_is_likelier(self, failure: Failure) -> Array:
        """Where a total fails against parts that could only be estimated, and their estimates side with the total."""
        rule, frame, trace = failure.rule, failure.frame, self.full.trace
        estimates = self._estimates(rule, frame)
        if not estimates:
            return np.zeros(len(frame), bool)
        printed = np.nan_to_num(frame.of(frame.table.numbers(rule.column).values))
        on_parts = np.array(trace.after(rule.formula, frame).value, float)
        on_estimates = np.array(Evaluator(trace.context, estimates)(rule.formula, frame).value, float)
        return np.asarray(np.abs(printed - on_estimates) < np.abs(on_parts - on_estimates))

    def _estimates(self, rule: Rule, frame: Frame) -> dict[ColumnKey, Numbers]:
        """The operands that a rule draws from other sections, with each estimated cell replaced by its estimate."""
        by_rule = {}
        for _, table, name in self.full.trace.context.operands(rule, frame.report):
            column = self.judged.get((table, name))
            if column is None or table is frame.table:
                continue
            values = table.numbers(name).values
            for judged_rule, verdict in column.verdicts.items():
                if judged_rule.kind == "estimate":
                    values = np.where(verdict.state == State.SKIPPED, values, verdict.value)
                    by_rule[table, name] = Numbers(values, table.numbers(name).bad)
        return by_rule


def _falls_short(in_full: Array, established: Array) -> Array:
    """Which causes lose established cents, in any line item, once the inferred rules are heeded."""
    lost = (established - in_full) * np.sign(established)
    return np.asarray(((lost > _ROUNDING_CENTS) | ((established != 0) & (in_full == 0))).any(axis=0))
