"""Who the customers are, and when their runs and invoices are issued."""

from datetime import date, datetime, time, timedelta

from .clock import LONG_DAY, SHORT_DAY
from .inputs import draw_cleared, draw_inputs, revise
from .model import DAY_AHEAD, REAL_TIME, Asset, Customer, History, Invoice, Run, Style

MONTH_END = date(2025, 6, 30)
# In days after the history's last operating day.
RESETTLED, RESETTLED_AGAIN = 120, 240


def draw_history(rng, needs):
    """Honest runs, and invoices that have no lines yet. `needs` names what a fault cannot be planted without."""
    count = rng.choice([3, 3, 4] if "three days" in needs else [2, 2, 2, 2, 2, 3, 4])
    start = rng.choice([SHORT_DAY, LONG_DAY, MONTH_END]) - timedelta(rng.randrange(count - 1))
    days = [start + timedelta(offset) for offset in range(count)]
    customers = [_customer(rng, number, needs) for number in range(rng.choice([1, 1, 2]))]
    history = History(days, customers, runs=[], invoices=[], meters={})
    for customer in customers:
        resettlements = rng.choice([1, 2] if "resettlement" in needs else [0, 1, 1, 2, 2])
        history.runs += _runs(rng, customer, days, resettlements)
        history.invoices += _invoices(rng, customer, days, resettlements, needs)
        for day in days:
            latest = history.runs_of(customer, day, REAL_TIME)[-1]
            history.meters |= {(day, *key): reading for key, reading in latest.inputs.readings.items()}
    return history


def _customer(rng, number, needs):
    subaccounts = rng.choice([("", ""), ("101", "102")])
    return Customer(
        id=f"{99901 + number:09}",
        assets=(Asset(f"{number + 5}01", subaccounts[0], 100), Asset(f"{number + 5}02", subaccounts[1], 50)),
        five_minute="five minutes" in needs or ("hours only" not in needs and rng.random() < 0.2),
        day_ahead_summary="day-ahead summary" in needs or rng.random() < 0.3,
    )


def _runs(rng, customer, days, resettlements):
    lag = rng.choice([timedelta(0), timedelta(minutes=6), timedelta(hours=3)])
    resettled_again = rng.sample(days, rng.randrange(1, len(days)))
    runs = []
    for day in days:
        day_ahead = [("first", _at(day, 1, 14))]
        real_time = [("first", _at(day, 4, 8))]
        if rng.random() < 0.1:
            day_ahead.append(("reissue", _at(day, 2, 14)))
        if rng.random() < 0.25:
            # With a lag of three hours, the first run's summary is nearer to this run's detail than to its own.
            real_time.append(("same day", _at(day, 4, 13)))
        if rng.random() < 0.25:
            real_time.append(("reissue", _at(day, rng.choice([5, 6, 9]), 8)))
        if resettlements >= 1:
            real_time.append(("resettlement", _at(days[-1], RESETTLED + rng.randrange(3), 8)))
            if rng.random() < 0.15:
                day_ahead.append(("resettlement", _at(days[-1], RESETTLED - 1, 14)))
        if resettlements == 2 and day in resettled_again:
            real_time.append(("second resettlement", _at(days[-1], RESETTLED_AGAIN, 8)))

        cleared = draw_cleared(rng, customer, day)
        for item, occasions in ((DAY_AHEAD, day_ahead), (REAL_TIME, real_time)):
            inputs = draw_inputs(rng, customer, day, cleared)
            for occasion, moment in occasions:
                unchanged = occasion == "first" or (occasion == "reissue" and rng.random() < 0.4)
                if not unchanged:
                    inputs = revise(rng, inputs, item)
                runs.append(Run(customer, day, item, occasion, _stamps(customer, item, moment, lag), inputs))
    return runs


def _at(day, days_later, hour):
    return datetime.combine(day + timedelta(days_later), time(hour))


def _stamps(customer, item, moment, lag):
    if item == DAY_AHEAD:
        stamps = {"SR_DALOCSUM": moment}
        if customer.day_ahead_summary:
            stamps["SR_DACUSTSUM"] = moment + lag
        return stamps
    step = min(lag, timedelta(minutes=1))
    stamps = {"SD_RTLOAD": moment, "SR_RTLOCSUM": moment + 2 * step, "SR_RTCUSTSUM": moment + lag + step}
    if customer.five_minute:
        stamps |= {"SR_RTLOCSUM5MIN": moment + step, "SR_RTCUSTSUM5MIN": moment + lag}
    return stamps


def _invoices(rng, customer, days, resettlements, needs):
    style = Style(
        titles=rng.random() < 0.5,
        pairs=rng.random() < 0.4,
        daily=rng.random() < 0.3,
        wide=rng.random() < 0.5,
        subtotals=rng.random() < 0.4,
        total=rng.choice(["Total", "Net Amount Due"] if "total" in needs else ["Total", "Net Amount Due", ""]),
    )
    if "three days" in needs:
        split = rng.randrange(1, len(days) - 1)
    elif "two invoices" in needs:
        split = rng.randrange(1, len(days))
    else:
        split = rng.randint(1, len(days))
    issues = [(days[split - 1] + timedelta(7), days[:split])]
    # The last days, or the last resettlement, may not have been invoiced yet.
    if days[split:] and (resettlements or "two invoices" in needs or rng.random() < 0.6):
        issues.append((days[-1] + timedelta(14), days[split:]))
    later = [(days[-1] + timedelta(after + 10), []) for after in (RESETTLED, RESETTLED_AGAIN)[:resettlements]]
    issues += later[:-1] if rng.random() < 0.3 else later
    # Numbers are in no order, so that only the dates can say which invoice came first.
    numbers = rng.sample(range(100, 1000), len(issues))
    return [
        Invoice(f"N{customer.id[-1]}-{number}", customer, issued, style, billed)
        for number, (issued, billed) in zip(numbers, issues, strict=True)
    ]
