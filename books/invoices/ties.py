"""Tying one invoice after another to the settlements, each knowing what those before it billed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import product

from ...validators.billing.entries import Entry, Settlements
from ...validators.findings.dollars import Account
from .attempts import Attempt, BilledDay, Convention, note_repeat, repeat_key
from .earlier_lines import EarlierLines
from .groups import LineGroup, days_between
from .interpretations import NOTHING, Interpretation, Interpretations
from .line_ties import for_each_line
from .matching import Match, match_line, ties
from .model import InvoiceId, Tie


class InvoiceHistory:
    """Give it the invoices oldest first. `starts` has the days on which any invoice's lines for an item begin."""

    def __init__(
        self, settlements: Settlements, starts: Mapping[tuple[str | None, str | None], set[date | None]]
    ) -> None:
        self.settlements = settlements
        self.starts = starts
        self.billed: dict[Account, BilledDay] = {}
        self.billed_on: dict[tuple[Account, int], InvoiceId] = {}
        # The lines that billed their days a second time, and have not been reversed.
        self.repeats: Counter[object] = Counter()
        # The days that each of them was the first to bill.
        self.new_days: dict[object, list[date]] = {}
        # The run that a day's change was billed from, while no line has billed that run itself.
        self.changed_from: dict[Account, int | None] = {}
        # A repeat of only some days may be taken back whole, or for those days. Each way's key leads to the other's.
        self.same_repeat: dict[object, object] = {}
        self.earlier_lines = EarlierLines(settlements)
        self.signs_that_tied: set[tuple[str | None, int]] = set()

    def tie(self, invoice: InvoiceId, groups: Sequence[LineGroup], *, sign: int, sign_is_known: bool) -> list[Tie]:
        """A tie for each line.

        If the invoice fits better with its sign reversed, or its periods a day longer or shorter, then no difference
        on it is priced. A line that is simply wrong does not hide that, since the others decide.
        """
        groups = self.earlier_lines.regrouped(invoice, groups, sign)
        plain = self._attempt(invoice, groups, Convention(sign))
        rivals = []
        if any(tie.outcome != "tied" and not group.remark for tie, group in zip(plain.ties, groups, strict=True)):
            signs = [sign] if sign_is_known else [sign, -sign]
            conventions = [Convention(sign, other_end) for other_end, sign in product((False, True), signs)]
            rivals = [self._attempt(invoice, groups, convention) for convention in conventions[1:]]
        adopted = max((rival for rival in rivals if _is_better(rival, plain)), key=_tied_count, default=None)
        if adopted is None:
            refuted = [_is_refuted(rival, plain) for rival in rivals]
            group_ties = [self._with_doubts(at, plain, rivals, refuted) for at in range(len(groups))]
        else:
            group_ties = [_as_adopted(tie, adopted.convention, plain.convention) for tie in adopted.ties]
        if adopted is None and _tied_count(plain):
            self.signs_that_tied.add((invoice.customer, sign))
        self.billed |= (adopted or plain).billed
        self.billed_on |= (adopted or plain).billed_on
        self.changed_from |= (adopted or plain).changed_from
        self.new_days |= (adopted or plain).new_days
        self.same_repeat |= (adopted or plain).same_repeat
        self.repeats.update((adopted or plain).repeats)
        for group, tie in zip(groups, group_ties, strict=True):
            self.earlier_lines.add(group, tie)
        every_line = (
            line_tie for tie, group in zip(group_ties, groups, strict=True) for line_tie in for_each_line(tie, group)
        )
        return sorted(every_line, key=lambda tie: tie.line.line)

    def _attempt(self, invoice: InvoiceId, groups: Sequence[LineGroup], convention: Convention) -> Attempt:
        attempt = Attempt(convention, billed={})
        for group in groups:
            if group.role == "resettlement":
                days = days_between(*group.period(other_end=convention.other_end))
                attempt.resettled_days.setdefault(group.item, set()).update(days)
        for group in groups:
            first, last = group.period(other_end=convention.other_end)
            unchecked = Tie(
                group.lines[-1],
                invoice,
                "not_checked",
                line_item=group.item,
                first=first,
                last=last,
                sign=convention.sign,
                resettlement=group.role != "original",
                remark=group.remark or _fault_of_period(group, first, last),
            )
            attempt.ties.append(unchecked if unchecked.remark else self._tie_group(unchecked, group, attempt))
        return attempt

    def _tie_group(self, tie: Tie, group: LineGroup, attempt: Attempt) -> Tie:
        assert group.spec is not None
        assert group.item is not None
        days = [day for day in days_between(tie.first, tie.last) if not is_monthly(group) or day.day == 1]
        accounts = {day: Account(tie.invoice.customer, day, group.item) for day in days}
        earlier = {day: self._standing(account, group, attempt) for day, account in accounts.items()}
        billed = {day: billing for day, billing in earlier.items() if billing is not None}
        interpretations = Interpretations(
            histories={day: self._history(account, group) for day, account in accounts.items()},
            billed={day: billing.place for day, billing in billed.items() if billing.place is not None},
            issued=tie.invoice.date,
            cycle=timedelta(days=group.spec.market.invoice.monthly_cycle_days),
        )
        resettled_too = attempt.resettled_days.get(group.item, set())
        amount, report = group.amount * tie.sign, group.spec.report
        if caught_up := self._catch_up(group, accounts, amount, interpretations):
            for day, (_, now) in caught_up.moves.items():
                attempt.billed_on |= {(accounts[day], place): tie.invoice for place in range(now + 1)}
                attempt.changed_from[accounts[day]] = None
                if day not in billed:
                    left_billed = BilledDay(now, tie.invoice, group, caught_up)
                    attempt.billed |= dict.fromkeys(_lines_of(accounts[day], group), left_billed)
            return _matched(tie, group, Match("tied", caught_up), None)
        if self._takes_back_a_repeat(group, tie, attempt):
            match = Match("differs", interpretations.reversal_of(self.new_days.get(repeat_key(tie, -amount), ())))
        else:
            if _is_unmarked_change(group, tie, amount, interpretations, billed):
                group, tie = replace(group, role="resettlement"), replace(tie, resettlement=True)
            match = match_line(group.role, amount, interpretations, report=report, resettled_too=resettled_too)
        repeated = _billed_before(group, match, billed, amount)
        if repeated and group.role == "resettlement":
            match = Match("differs", match.interpretation, is_resettlement=True)
        if repeated and match.outcome == "differs" and (group.role == "original" or not match.interpretation.parts):
            note_repeat(attempt, tie, amount, match, days, billed)
        unseen = []
        for day, (before, now) in match.interpretation.moves.items():
            if day not in billed and before not in (NOTHING, now):
                unseen.append(match.interpretation.histories[day][before])
                attempt.changed_from[accounts[day]] = before
            if before != now or (day not in billed and group.role == "original"):
                lacks_run = now == NOTHING and group.role == "original"
                left_billed = BilledDay(None if lacks_run else now, tie.invoice, group, match.interpretation)
                attempt.billed |= dict.fromkeys(_lines_of(accounts[day], group), left_billed)
            for place in _places_billed(match, interpretations, day):
                # A reissue that an earlier invoice took in stays there, unless the day is billed from nothing.
                if place == now or before == NOTHING or (accounts[day], place) not in self.billed_on:
                    attempt.billed_on[accounts[day], place] = tie.invoice
        return _matched(replace(tie, billed_unseen=tuple(unseen)), group, match, repeated)

    def _catch_up(
        self, group: LineGroup, accounts: Mapping[date, Account], amount: Decimal, interpretations: Interpretations
    ) -> Interpretation | None:
        """The first bill of skipped days, if it comes after a change to them and is for the runs before that."""
        places = {day: self.changed_from.get(account) for day, account in accounts.items()}
        changed = {day: place for day, place in places.items() if place is not None}
        if not changed or group.role == "reversal" or interpretations.billed.keys() - changed.keys():
            return None
        moves = {day: (NOTHING, now) for day, now in (interpretations.in_force | changed).items()}
        caught_up = Interpretation(interpretations.histories, moves)
        return caught_up if (NOTHING, NOTHING) not in moves.values() and ties(amount, caught_up.owed) else None

    def _takes_back_a_repeat(self, group: LineGroup, tie: Tie, attempt: Attempt) -> bool:
        """Whether a reversal is of a line that billed days a second time, and so leaves those billed once."""
        key = repeat_key(tie, -group.amount * tie.sign)
        if group.role != "reversal" or self.repeats[key] + attempt.repeats[key] <= 0:
            return False
        attempt.repeats[key] -= 1
        if other_way := attempt.same_repeat.get(key) or self.same_repeat.get(key):
            attempt.repeats[other_way] -= 1
        return True

    def _standing(self, account: Account, group: LineGroup, attempt: Attempt) -> BilledDay | None:
        """What earlier lines left billed of the dollars that this group is for."""
        for line in _lines_of(account, group):
            if standing := attempt.billed.get(line) or self.billed.get(line):
                return standing
        return None

    def _history(self, account: Account, group: LineGroup) -> list[Entry]:
        history = self.settlements.history(*account)
        if group.parts:
            return [entry.only(group.parts) for entry in history]
        return history

    def _with_doubts(self, at: int, plain: Attempt, rivals: Sequence[Attempt], refuted: Sequence[bool]) -> Tie:
        """A line that does not tie is not priced if another convention may be the invoice's and suits it better."""
        tie = plain.ties[at]
        if tie.outcome != "differs" or tie.why_not_priced:
            return tie
        for rival, is_refuted in zip(rivals, refuted, strict=True):
            other = rival.ties[at]
            is_plausible = (
                not is_refuted
                and self._may_end_otherwise(other, rival.convention)
                and (tie.invoice.customer, -rival.convention.sign) not in self.signs_that_tied
            )
            if other.outcome == "tied" or (is_plausible and _is_much_nearer(other, tie)):
                fit = "ties" if other.outcome == "tied" else "is nearer to the reports"
                return replace(tie, why_not_priced=f"it {fit} {_in_words(other, rival.convention, plain.convention)}")
        return tie

    def _may_end_otherwise(self, tie: Tie, convention: Convention) -> bool:
        """A bare date is plainly the last day, and so is midnight where another line takes over from it."""
        if not convention.other_end:
            return True
        return tie.line.ends_at_midnight and tie.line.end not in self.starts[tie.invoice.customer, tie.line_item]


def _is_unmarked_change(
    group: LineGroup, tie: Tie, amount: Decimal, interpretations: Interpretations, billed: Mapping[date, BilledDay]
) -> bool:
    """Whether an ordinary line is not its days' whole amount, and they were billed before or are too long past."""
    assert group.spec is not None
    if group.role != "original":
        return False
    wholes = [whole.owed for whole in replace(interpretations, billed={}).earlier_originals()]
    if any(ties(amount, whole) for whole in wholes):
        return False
    earlier = [billing for billing in billed.values() if billing.invoice != tie.invoice and billing.place != NOTHING]
    if earlier and len(earlier) == len(interpretations.histories):
        return not any(whole is not None and abs(amount - whole) < abs(amount) for whole in wholes)
    after_days = group.spec.market.invoice.resettled_after_days
    if after_days is None or tie.invoice.date is None or tie.last is None:
        return False
    return (tie.invoice.date - tie.last).days > after_days


def _places_billed(match: Match, interpretations: Interpretations, day: date) -> range:
    """The runs that a line billed. No amount shows an unchanged reissue, so it goes to the first invoice after it."""
    before, now = match.interpretation.moves[day]
    history = interpretations.histories[day]
    if now == NOTHING:
        return range(0)
    while before > interpretations.billed.get(day, before) >= 0 and history[before].may_repeat(history[before - 1]):
        before -= 1
    while match.outcome == "tied" and now < interpretations.in_force[day] and history[now + 1].may_repeat(history[now]):
        now += 1
    return range(before + 1, now + 1)


def _lines_of(account: Account, group: LineGroup) -> list[Account]:
    """An item that is billed in several lines is followed line by line, since they may be on different invoices."""
    assert group.spec is not None
    every_part = [part.name for part in group.spec.market.invoice.parts if part.line_item == group.item]
    return [account._replace(line_item=name) for name in sorted(group.parts) or every_part or [account.line_item]]


def is_monthly(group: LineGroup) -> bool:
    return group.spec is not None and group.spec.bills_by_month


def _fault_of_period(group: LineGroup, first: date | None, last: date | None) -> str:
    assert group.spec is not None
    assert first is not None
    assert last is not None
    if last < first:
        return "its period is empty: a To with the time 00:00 ends as that day begins"
    if is_monthly(group) and (first.day != 1 or (last + timedelta(days=1)).day != 1):
        return f"{group.spec.report} is monthly, and the period is not whole months"
    return ""


def _billed_before(
    group: LineGroup, match: Match, billed: Mapping[date, BilledDay], amount: Decimal
) -> BilledDay | None:
    """The earlier line that this one repeats, if it does not tie."""
    if match.outcome == "tied" or group.role == "reversal":
        return None
    standing = [billing for billing in billed.values() if billing.place != NOTHING or billing.group.role == "original"]
    if group.role == "original":
        return next(iter(standing), None)
    # With no new run, a resettlement is either a repeat or one that was not downloaded. Its amount tells which.
    repeats = (
        billing
        for billing in standing
        if billing.group.role == "resettlement" and ties(amount, billing.interpretation.owed)
    )
    return None if match.interpretation.parts else next(repeats, None)


def _matched(tie: Tie, group: LineGroup, match: Match, repeated: BilledDay | None) -> Tie:
    """The group's last line answers for it: it is expected to be what the others leave."""
    tie = replace(
        tie,
        outcome=match.outcome,
        missing=match.missing,
        remark=match.remark,
        billed_before=repeated.location if repeated else None,
    )
    if match.outcome == "not_checked":
        interpretation = match.interpretation
        if interpretation.owed is None or any(now == NOTHING for _, now in interpretation.moves.values()):
            return tie
        return replace(tie, if_whole=_matched(tie, group, Match("differs", interpretation), None))
    assert match.interpretation.owed is not None
    assert tie.line.amount is not None
    return replace(
        tie,
        expected=match.interpretation.owed * tie.sign - (group.amount - tie.line.amount),
        parts=tuple((entry, sign * tie.sign) for entry, sign in match.interpretation.parts),
        beside=group.lines[:-1],
        resettlement=tie.resettlement or match.is_resettlement,
        warning=match.warning,
        unconfirmed=match.unconfirmed,
        why_not_priced=match.why_not_priced,
        as_corrected=match.as_corrected,
    )


def _tells(tie: Tie) -> bool:
    """Whether a line ties, and not just as nothing does."""
    return tie.outcome == "tied" and any(line.amount for line in (tie.line, *tie.beside))


def _tied_count(attempt: Attempt) -> int:
    return sum(map(_tells, attempt.ties))


def _is_refuted(rival: Attempt, plain: Attempt) -> bool:
    return any(_tells(ours) and theirs.outcome != "tied" for ours, theirs in zip(plain.ties, rival.ties, strict=True))


def _is_better(rival: Attempt, plain: Attempt) -> bool:
    return _tied_count(rival) > _tied_count(plain) and not _is_refuted(rival, plain)


def _gap(tie: Tie) -> Decimal:
    assert tie.line.amount is not None
    assert tie.expected is not None
    return abs(tie.line.amount - tie.expected)


def _is_much_nearer(other: Tie, tie: Tie) -> bool:
    """Of two interpretations that both miss by far, the nearer says nothing."""
    return other.outcome == "differs" and _gap(other) * 2 < _gap(tie)


def _in_words(tie: Tie, convention: Convention, plain: Convention) -> str:
    ways = []
    if convention.sign != plain.sign:
        ways.append("with its sign reversed (--invoice-sign states the sign)")
    if convention.other_end:
        ways.append("if its To day is billed too" if tie.line.ends_at_midnight else "if its To day is left out")
    return " and ".join(ways)


def _as_adopted(tie: Tie, convention: Convention, plain: Convention) -> Tie:
    words = _in_words(tie, convention, plain)
    if tie.outcome == "differs":
        return replace(tie, why_not_priced=f"the invoice's other lines tie only {words}")
    if tie.outcome == "not_checked":
        return tie
    if convention.sign != plain.sign:
        return replace(tie, outcome="reversed", remark=f"it ties only {words}", warning="")
    return replace(tie, remark=f"it ties only {words}", warning="period_end")
