"""The deadlines for a month's meter data: those of its resettlement, which need no request, and then the request's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from ...specs import Market
from ...specs.business_days import month_end, months_after
from ...specs.today import today
from ...validators.findings.batch import Batch
from ...validators.findings.result import CommandResult, market_of


@dataclass(frozen=True)
class MeterDeadline:
    """It falls on that `day` after the month, or with none is the request's. With no `asset`, it is for any.

    `doubt` says why the date may be wrong.
    """

    deadline: date
    day: int | None
    asset: str
    action: str
    source: str
    doubt: str = ""

    @property
    def passed(self) -> bool:
        return self.deadline < today()


@dataclass(frozen=True)
class MeterSchedule:
    """All the deadlines for the `month` that starts on that day. The request's is `counted_from` a statement."""

    month: date
    corrections: Sequence[MeterDeadline]
    request: MeterDeadline
    counted_from: date
    ends_at: str

    @property
    def deadlines(self) -> list[MeterDeadline]:
        return [*self.corrections, self.request]

    @property
    def upcoming(self) -> list[MeterDeadline]:
        """The next one for each kind of asset, earliest first, since the reports do not show which kind one is."""
        by_asset: dict[str, MeterDeadline] = {}
        for step in self.deadlines:
            if not step.passed:
                by_asset.setdefault(step.asset, step)
        return [step for step in by_asset.values() if step.asset] or list(by_asset.values())

    @property
    def next_deadline(self) -> date | None:
        return min((step.deadline for step in self.upcoming), default=None)


def meter_schedule(market: Market, day: date, invoiced: date | None = None) -> MeterSchedule | None:
    """The deadlines for the month of an operating day, or None if the market's data does not give them.

    `invoiced` is the date of an invoice at hand. It is used only if it is the one that holds the resettlement.
    """
    procedure, calendar = market.meter_dispute, market.calendar
    if procedure is None or procedure.timeline is None or calendar is None:
        return None
    if calendar.monthly_statement is None or not calendar.resettlements:
        return None
    timeline = procedure.timeline
    corrections = [
        MeterDeadline(
            month_end(day) + timedelta(step.day), step.day, step.asset, step.action, timeline.corrections_source
        )
        for step in sorted(timeline.corrections, key=lambda step: step.day)
    ]
    billed_in = months_after(day, calendar.resettlements[0].billed_after_months)
    scheduled = calendar.monthly_statement.scheduled_in(billed_in)
    expected = calendar.business_day_from(scheduled)
    if invoiced is not None and scheduled <= invoiced <= expected:
        statement, doubt = invoiced, ""
    else:
        statement, doubt = expected, _doubt(scheduled, expected, holidays_inferred=calendar.holidays_inferred)
    last_day = statement + timedelta(timeline.request_days)
    request = MeterDeadline(last_day, None, "", f"a {procedure.title}", timeline.request_source, doubt)
    return MeterSchedule(day.replace(day=1), corrections, request, statement, timeline.ends_at)


def _doubt(scheduled: date, expected: date, *, holidays_inferred: bool) -> str:
    doubt = f"It is counted from {expected}, the scheduled day of the resettlement's invoice"
    if not holidays_inferred:
        return f"{doubt}."
    if scheduled == expected:
        return f"{doubt}, which rests on inferred holidays."
    return f"{doubt}, which rests on inferred holidays: if {scheduled} is none, the deadline is earlier."


def schedules_of(result: CommandResult) -> dict[tuple[str | None, date], MeterSchedule]:
    """By customer and month, for the differences between own data and metered figures that a result lists."""
    markets = {file.path: market_of(file) for file in result.files}
    schedules = {}
    for batch in result.findings.items:
        if not isinstance(batch, Batch) or batch.code != "own_differs":
            continue
        market = markets[batch.file]
        if market.meter_dispute is None or batch.name not in market.meter_dispute.columns.get(batch.report or "", ()):
            continue
        for month in _months_of(batch):
            if (batch.customer, month) not in schedules and (schedule := meter_schedule(market, month)):
                schedules[batch.customer, month] = schedule
    return schedules


def _months_of(batch: Batch) -> set[date]:
    days = {batch.day}
    if batch.table.section.day is not None:
        days = {batch.table.day(row, batch.day) for row in batch.rows.tolist()}
    return {day.replace(day=1) for day in days if day is not None}


def next_in_words(schedule: MeterSchedule) -> str:
    """One month's next deadline, as a line for the screen."""
    return " ".join(_sentences(schedule))


def _sentences(schedule: MeterSchedule) -> Iterator[str]:
    yield f"Meter data of {schedule.month:%Y-%m}:"
    upcoming, request = schedule.upcoming, schedule.request
    if not upcoming:
        yield f"the last deadline, {request.deadline} for {request.action}, has passed."
    elif upcoming == [request]:
        yield f"corrections have closed. The next deadline is {request.deadline}, for {request.action}."
    elif not upcoming[0].asset:
        step = upcoming[0]
        yield f"the next deadline is {step.deadline} (day {step.day}), {step.action}."
    else:
        by_asset = ", ".join(f"{step.deadline} for {step.asset} (day {step.day})" for step in upcoming)
        yield f"the next deadline to have it corrected, with no request, is {by_asset}."
        still_open = {step.asset for step in upcoming}
        closed = dict.fromkeys(step.asset for step in schedule.corrections if step.asset not in {"", *still_open})
        if closed:
            yield f"It has passed for {' and '.join(closed)}."
        yield "Tieout cannot tell which yours is."
    if request.doubt and upcoming in ([], [request]):
        yield request.doubt
