"""Which interpretation a line bills, and whether a difference from it is beyond doubt."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from ...parsers.problems import quoted
from ...validators.findings.dollars import ZERO
from ...validators.runs.dates import name_days
from .groups import Role
from .interpretations import NOTHING, Interpretation, Interpretations
from .model import TieOutcome

_HALF_CENT = Decimal("0.005")
# A summary and its detail may part by this much in a day through rounding alone: a cent in three charges an hour.
_ROUNDING = Decimal("0.75")


@dataclass(frozen=True)
class Match:
    """The fields are those of `Tie`. `interpretation` is what the line is taken to bill, even if it was not checked."""

    outcome: TieOutcome
    interpretation: Interpretation
    remark: str = ""
    missing: tuple[date, ...] = ()
    warning: str = ""
    unconfirmed: str = ""
    why_not_priced: str = ""
    is_resettlement: bool = False
    as_corrected: bool = False


def ties(amount: Decimal, owed: Decimal | None) -> bool:
    return owed is not None and abs(amount - owed) <= _HALF_CENT


def match_line(
    role: Role, amount: Decimal, interpretations: Interpretations, *, report: str, resettled_too: Collection[date]
) -> Match:
    """Set what a line says that the customer owes against its interpretations. `report` is the one to ask for."""
    absent = [day for day, now in interpretations.in_force.items() if now == NOTHING]
    if absent:
        interpretation = interpretations.original() if role == "original" else interpretations.resettlement()
        return _not_checked(interpretation, absent, report, interpretations.issued)
    if role == "original":
        return _match_original(amount, interpretations, report, resettled_too)
    if role == "resettlement":
        return _match_resettlement(amount, interpretations, report)
    interpretation, others = interpretations.reversal(), list(interpretations.other_reversals())
    return _tied(amount, interpretation, others) or _differs(amount, interpretation, others, report)


def _match_original(
    amount: Decimal, interpretations: Interpretations, report: str, resettled_too: Collection[date]
) -> Match:
    interpretation = interpretations.original(resettled_too)
    is_all_billed = all(before != NOTHING for before, _ in interpretation.moves.values())
    if ties(amount, interpretation.owed) and not (is_all_billed and amount):
        return Match("tied", interpretation)
    changes = []
    if not resettled_too:
        changes = [
            other for other in (interpretations.resettlement(), *interpretations.other_resettlements()) if other.owed
        ]
    earlier = [] if is_all_billed else list(interpretations.earlier_originals())
    tied = _first_that_ties(amount, earlier)
    if tied:
        return Match("tied", tied, _other_run(tied, is_dated=interpretations.issued is not None), warning="other_run")
    tied = _first_that_ties(amount, changes)
    if tied:
        if is_all_billed:
            return Match("tied", tied, is_resettlement=True)
        remark = "it ties only as the difference between two runs"
        return Match("tied", tied, remark, warning="taken_as_resettlement", is_resettlement=True)

    doubt = ""
    later = _first_that_ties(amount, interpretations.later_originals())
    if later:
        doubt = f"it ties to the run of {later.issued}, which is after the invoice's date: check that date"
    elif interpretations.issued is None and any(
        other.owed != interpretation.owed for other in _no_later_than(interpretation, earlier)
    ):
        doubt = "its days have several runs, and it ties to none: give --invoice-date"
    return _differs(amount, interpretation, [*earlier, *changes], report, doubt=doubt)


def _no_later_than(interpretation: Interpretation, others: Iterable[Interpretation]) -> Iterable[Interpretation]:
    return (
        other for other in others if all(other.moves[day][1] <= now for day, (_, now) in interpretation.moves.items())
    )


def _match_resettlement(amount: Decimal, interpretations: Interpretations, report: str) -> Match:
    interpretation = interpretations.resettlement()
    never_resettled = [day for day, (before, now) in interpretation.moves.items() if before == now == 0]
    has_nothing_to_show = len(never_resettled) == len(interpretation.moves)
    others = [other for other in interpretations.other_resettlements() if other.parts]
    tied = None if has_nothing_to_show else _tied(amount, interpretation, others, is_resettlement=True)
    if tied:
        return tied
    if never_resettled:
        tied = _tied_to_rival(amount, interpretation, is_resettlement=True)
        return tied or _not_checked(
            interpretation, never_resettled, f"two versions of {report}", interpretations.issued
        )
    if not interpretation.parts or _is_stale(interpretations):
        remark = f"needs {report} from the resettlement that it bills, which seems later than any that is given"
        return Match("not_checked", interpretation, remark, is_resettlement=True)

    doubt = unconfirmed = ""
    unbilled = [day for day in interpretation.moves if day not in interpretations.billed]
    if unbilled and ties(amount, interpretations.original().owed):
        doubt = "it ties as the days' whole amount, so their reversal may be on another invoice"
    elif any(interpretation.moves[day][1] - interpretation.moves[day][0] > 1 for day in unbilled):
        doubt = "it is not known which run was billed before it: give the earlier invoices too"
    elif interpretations.issued is None and any(
        before > interpretations.billed.get(day, 0) for day, (before, _) in interpretation.moves.items()
    ):
        doubt = "its days were resettled more than once, and it ties to neither: give --invoice-date"
    left_alone = [day for day, (before, now) in interpretation.moves.items() if before == now]
    if left_alone:
        unconfirmed = f"No run of this resettlement is given for {name_days(left_alone)}, so one may be missing."
    match = _differs(amount, interpretation, others, report, doubt=doubt, unconfirmed=unconfirmed, is_resettlement=True)
    return replace(match, missing=tuple(left_alone)) if match.outcome == "differs" else match


def _is_stale(interpretations: Interpretations) -> bool:
    """Whether the last resettlement that is given came too long before the invoice to be the one on it."""
    last = interpretations.last_resettled
    if last is None or last.run.issued is None or interpretations.issued is None:
        return False
    return interpretations.issued - last.run.issued > interpretations.cycle


def _first_that_ties(amount: Decimal, interpretations: Iterable[Interpretation]) -> Interpretation | None:
    return next((interpretation for interpretation in interpretations if ties(amount, interpretation.owed)), None)


def _tied(
    amount: Decimal, interpretation: Interpretation, others: Iterable[Interpretation], *, is_resettlement: bool = False
) -> Match | None:
    if ties(amount, interpretation.owed):
        return Match("tied", interpretation, is_resettlement=is_resettlement)
    other = _first_that_ties(amount, others)
    if other is None:
        return None
    return Match("tied", other, _other_run(other), warning="other_run", is_resettlement=is_resettlement)


def _other_run(interpretation: Interpretation, *, is_dated: bool = True) -> str:
    text = f"it ties to the runs up to {interpretation.issued}, and not to the latest"
    if not is_dated:
        text += ": give --invoice-date to show which were in force"
    return text


def _not_checked(interpretation: Interpretation, days: list[date], what: str, issued: date | None) -> Match:
    remark = f"needs {what} for {name_days(days)}"
    if issued:
        remark += f", as issued by {issued}"
    return Match("not_checked", interpretation, remark, missing=tuple(days))


def _differs(
    amount: Decimal,
    interpretation: Interpretation,
    others: Iterable[Interpretation],
    report: str,
    *,
    doubt: str = "",
    unconfirmed: str = "",
    is_resettlement: bool = False,
) -> Match:
    if interpretation.owed is None:
        return _unknown_run(interpretation, report)
    gap = abs(amount - interpretation.owed)
    nearer = next((other for other in others if other.owed is not None and abs(amount - other.owed) < gap), None)
    in_error = _in_error(interpretation)
    as_corrected = bool(in_error) and abs(amount - interpretation.owed - in_error) * 2 < gap
    if as_corrected:
        doubt = "it is nearer to the reports with their errors corrected, so those may not have been billed"
    elif tied := _tied_to_rival(amount, interpretation, is_resettlement=is_resettlement):
        return tied
    elif revised := _revised(interpretation):
        doubt = revised
    elif disagreement := _disagreement(interpretation, gap):
        doubt = disagreement
    elif nearer and not doubt:
        doubt = f"it is nearer to the {nearer.owed:,.2f} that the runs up to {nearer.issued} would give"
    if any(total.inferred for entry, _ in interpretation.parts for total in entry.sources):
        unconfirmed = unconfirmed or "What makes up this line is not confirmed."
    return Match(
        "differs",
        interpretation,
        unconfirmed=unconfirmed,
        why_not_priced=doubt,
        is_resettlement=is_resettlement,
        as_corrected=as_corrected,
    )


def _tied_to_rival(amount: Decimal, interpretation: Interpretation, *, is_resettlement: bool) -> Match | None:
    for report, other in interpretation.from_rivals():
        if ties(amount, other.owed):
            remark = f"it ties to {report}, which disagrees with another report of its run"
            return Match("tied", other, remark, warning="other_report", is_resettlement=is_resettlement)
    return None


def _revised(interpretation: Interpretation) -> str:
    for entry, _ in interpretation.parts:
        for total in entry.sources:
            if total.new_columns:
                return f"{total.report} has a new column, {quoted(total.new_columns[0])}, that the line may bill too"
    return ""


def _disagreement(interpretation: Interpretation, gap: Decimal) -> str:
    """Where a run's reports disagree, either may be the one that was billed, or they may be of two runs."""
    apart = [
        (entry, rival, abs((rival.amount or ZERO) - (entry.amount or ZERO))) for entry, rival in interpretation.rivals
    ]
    is_within_them = gap <= sum(distance for _, _, distance in apart)
    for entry, rival, distance in apart:
        if is_within_them or distance > _ROUNDING:
            reports = f"{entry.sources[0].report} and {rival.sources[0].report}"
            return f"{reports} disagree for {entry.date}, and it ties to neither"
    return ""


def _in_error(interpretation: Interpretation) -> Decimal:
    """How much more the customer would owe if the reports' errors were corrected. A run may span several days."""
    runs = {id(entry.run): (entry.run, sign) for entry, sign in interpretation.parts}
    return sum((run.in_error * sign for run, sign in runs.values()), ZERO)


def _unknown_run(interpretation: Interpretation, report: str) -> Match:
    unknown = [entry for entry, _ in interpretation.parts if entry.billable is None]
    faulty = next((entry for entry in unknown if entry.whole or any(total.doubt for total in entry.run.totals)), None)
    if faulty:
        return Match("not_checked", interpretation, faulty.remark)
    days = sorted({entry.date for entry in unknown})
    remark = f"needs {report} for {name_days(days)}, from the run of {unknown[0].run.issued}"
    return Match("not_checked", interpretation, remark, missing=tuple(days))
