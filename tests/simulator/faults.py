"""The faults that can be planted in a history, one at a time, and what each is worth."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from functools import partial

from .billing import charge_on
from .clock import hours
from .inputs import cents
from .model import DAY_AHEAD, EXACT_HOUR, HUB, ITEMS, REAL_TIME, ROUNDED_HOUR, ZONE, Fault, Line, Slip
from .settlement import amount_of


@dataclass(frozen=True)
class Planter:
    plant: Callable  # Takes the generator, the history and a customer, and returns the Fault.
    needs: tuple[str, ...] = ()
    after_billing: bool = False


def _either_way(rng, amount):
    return rng.choice([amount, -amount])


def _slip(report, column, rng, history, customer, *, confirmed=True, carried=True, corrected=False):
    """A wrong cell in a day's last run, and perhaps in those before it. If `corrected`, only in those before it."""
    day = rng.choice(history.days)
    item = DAY_AHEAD if report.startswith("SR_DA") else REAL_TIME
    runs = history.runs_of(customer, day, item)
    hour, location = _place(rng, report, column, customer, day, carried=carried)
    if column == "deviation":
        by = 12 * _away_from_zero(runs[-1], hour, customer.subaccounts[0])
    else:
        by = _either_way(rng, cents(rng, 10, 900))

    honest = amount_of(runs[-1])
    wrong = runs[:-1] if corrected else runs[rng.choice([0, -1, -1]) :]
    for run in wrong:
        run.slip = Slip(report, column, hour, location, by, carried)
    if column == "deviation" and wrong[0] is not runs[0]:
        # It looks just like an honest resettlement whose day-ahead report was not downloaded.
        confirmed = False
    return Fault("check", customer, honest - amount_of(runs[-1]), confirmed, runs=tuple(wrong))


def _place(rng, report, column, customer, day, *, carried):
    """An hour and a location where the files tell what the slip is worth, to the cent.

    A slip that is carried hides how its cell was rounded, unless the cell is a sum or one product of printed figures.
    """
    in_zone = rng.choice(hours(day)), ZONE
    if report.endswith("CUSTSUM") or column == "deviation":
        return in_zone
    if report == "SR_RTLOCSUM" and not customer.five_minute:
        return (EXACT_HOUR if carried else ROUNDED_HOUR), HUB
    if report != "SR_RTLOCSUM" and carried and len(customer.subaccounts) > 1:
        return ROUNDED_HOUR, HUB
    return in_zone


def _away_from_zero(run, hour, subaccount):
    """One MWh in five minutes, with the sign of the deviation.

    Every rate is a whole number of cents a MWh. So adding this moves each amount by exact cents, and leaves its
    rounding as it was: the estimate from hourly figures is then the true amount.
    """
    assets = [asset for asset in run.customer.assets if asset.subaccount == subaccount]
    load = sum(run.inputs.readings[hour, asset] * asset.share / 100 for asset in assets)
    return Decimal(1).copy_sign(load - run.inputs.cleared[hour, subaccount, ZONE])


def _meter_difference(rng, history, customer):
    day = rng.choice(history.days)
    hour, asset = rng.choice(hours(day)), rng.choice(customer.assets)
    runs = history.runs_of(customer, day, REAL_TIME)
    latest = runs[-1]
    history.meters[day, hour, asset] += _away_from_zero(latest, hour, asset.subaccount) * 100 / asset.share

    true = replace(latest, inputs=latest.inputs.copy())
    true.inputs.readings[hour, asset] = history.meters[day, hour, asset]
    wrong = [run for run in runs if run.inputs.readings[hour, asset] == latest.inputs.readings[hour, asset]]
    return Fault("shadow", customer, amount_of(true) - amount_of(latest), runs=tuple(wrong))


def _line_off(rng, history, customer):
    invoice = rng.choice(history.invoices_of(customer))
    by = _either_way(rng, cents(rng, 1, 900))
    rng.choice(invoice.lines).amount += by
    return Fault("invoice", customer, by, invoices=(invoice,))


def _twice_on_one_invoice(rng, history, customer):
    invoice = rng.choice([invoice for invoice in history.invoices_of(customer) if invoice.days])
    day, item = rng.choice(invoice.days), rng.choice(ITEMS)
    charge = charge_on(history, invoice, day, item)
    invoice.lines.append(Line(item, day, day, charge))
    return Fault("invoice", customer, charge, invoices=(invoice,))


def _twice_on_two_invoices(rng, history, customer):
    """The second invoice's period starts a day early."""
    invoice = history.invoices_of(customer)[1]
    line = _opening_line(invoice, rng.choice(ITEMS))
    line.first -= timedelta(1)
    charge = charge_on(history, invoice, line.first, line.item)
    line.amount += charge
    return Fault("invoice", customer, charge, invoices=(invoice,))


def _day_skipped(rng, history, customer):
    """The second invoice's period starts a day late. The files cannot say that the first did not end a day early."""
    before, invoice = history.invoices_of(customer)[:2]
    worth = 0
    for item in rng.choice([ITEMS, ITEMS[:1], ITEMS[1:]]):
        line = _opening_line(invoice, item)
        charge = charge_on(history, invoice, line.first, item)
        line.first += timedelta(1)
        line.amount -= charge
        if line.first > line.last:
            invoice.lines.remove(line)
        worth -= charge
    return Fault("invoice", customer, worth, invoices=(before, invoice))


def _opening_line(invoice, item):
    return next(line for line in invoice.lines if line.item == item and line.type == "Initial")


def _total_above_lines(rng, history, customer):
    invoice = rng.choice(history.invoices_of(customer))
    invoice.excess = cents(rng, 1, 5000)
    return Fault("invoice", customer, invoice.excess, invoices=(invoice,))


FAULTS = {
    "day-ahead-detail": Planter(partial(_slip, "SR_DALOCSUM", "energy")),
    "day-ahead-summary": Planter(partial(_slip, "SR_DACUSTSUM", "energy", confirmed=False), ("day-ahead summary",)),
    "day-ahead-misprint": Planter(partial(_slip, "SR_DALOCSUM", "energy", carried=False), ("day-ahead summary",)),
    "real-time-detail": Planter(partial(_slip, "SR_RTLOCSUM", "energy")),
    "real-time-quantity": Planter(partial(_slip, "SR_RTLOCSUM", "deviation"), ("hours only",)),
    "five-minute-detail": Planter(partial(_slip, "SR_RTLOCSUM5MIN", "energy", confirmed=False), ("five minutes",)),
    "real-time-summary": Planter(partial(_slip, "SR_RTCUSTSUM", "energy")),
    "real-time-net": Planter(partial(_slip, "SR_RTCUSTSUM", "net")),
    "real-time-misprint": Planter(partial(_slip, "SR_RTLOCSUM", "energy", carried=False)),
    "corrected-since": Planter(partial(_slip, "SR_RTLOCSUM", "energy", corrected=True), ("resettlement",)),
    "meter": Planter(_meter_difference),
    "line-off": Planter(_line_off, after_billing=True),
    "twice-on-one-invoice": Planter(_twice_on_one_invoice, after_billing=True),
    "twice-on-two-invoices": Planter(_twice_on_two_invoices, ("two invoices",), after_billing=True),
    "day-skipped": Planter(_day_skipped, ("two invoices", "three days"), after_billing=True),
    "total-above-lines": Planter(_total_above_lines, ("total",), after_billing=True),
}
