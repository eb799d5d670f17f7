"""An invented participant's downloads from ISO New England, written from the ISO's documents and without Tieout.

    files = downloads(days_billed_with(2025, 11))
    save(folder, files)

The calendar knows the holidays from October 2025 to August 2026, which holds both clock changes.
"""

from collections import defaultdict
from datetime import datetime, time, timedelta
from functools import lru_cache

from . import schedule
from .activity import SUBACCOUNTS, invent_hour
from .files import File
from .layouts import LINE_ITEMS, STATEMENT, TITLES, layouts
from .schedule import days_billed_with
from .settlement import CHARGES, Readings, settle_hour

__all__ = ["REPORTS", "Readings", "billed", "days_billed_with", "downloads", "save"]

REPORTS = tuple(TITLES)
DOCUMENTED = Readings()
# In GMT. The reports come before the day's statement, which is out by 11:00 Eastern.
REPORT_TIME, STATEMENT_TIME = time(11, 1, 10), time(14, 16, 10)


def downloads(days, readings=DOCUMENTED, *, resettled=(), subaccount_files=False, seed=1):
    """The six reports of each day, and the invoices that bill those days and no others.

    The `resettled` days have their real-time reports issued again four months on, and billed five months on.
    """
    reports = []
    statements = defaultdict(lambda: defaultdict(dict))
    for day in days:
        first = day_of_reports(day, readings, seed, is_resettled=False)
        reports += first
        for line_item, amount in billed(first).items():
            statements[schedule.statement_for(day)][line_item][day] = amount
        if day in resettled:
            again = day_of_reports(day, readings, seed, is_resettled=True)
            reports += again
            for line_item, amount in billed(again).items():
                change = amount - billed(first)[line_item]
                statements[schedule.resettlement_statement_for(day)][line_item][day] = change
    if subaccount_files:
        reports += [for_subaccount(file, subaccount) for file in reports for subaccount in SUBACCOUNTS]
    return reports + [invoice(issued, amounts) for issued, amounts in sorted(statements.items())]


def save(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        file.save(folder)
    return folder


def billed(files):
    """What these reports settle, by invoice line. Negative is owed by the customer."""
    amounts = defaultdict(int)
    for file in files:
        if file.report == "SR_DALOCSUM":
            amounts["Day-Ahead Energy"] += sum(row[charge] for row in file.rows("customer") for charge in CHARGES)
        if file.report == "SR_RTCUSTSUM":
            amounts["Real-Time Energy"] += sum(row["net"] for row in file.rows("customer"))
    return dict(amounts)


@lru_cache(8)
def day_of_reports(day, readings, seed, is_resettled):
    rows = defaultdict(list)
    for label in schedule.hours_of(day):
        hour = invent_hour(day, label, seed, is_resettled)
        rows["SD_RTLOAD", "assets"] += hour.readings
        for section, settled in settle_hour(hour, readings).items():
            rows[section] += settled

    files = []
    for order, (report, sections) in enumerate(layouts(readings.five_minute_unit).items()):
        if report == "SR_DALOCSUM" and is_resettled:
            continue
        if is_resettled:
            issued = schedule.resettled_on(day)
        else:
            issued = schedule.business_day(day, 2 if report == "SR_DALOCSUM" else 3)
        version = datetime.combine(issued, REPORT_TIME) + timedelta(minutes=day.day, seconds=7 * order)
        filled = {name: (columns, in_order(rows[report, name], name)) for name, columns in sections.items()}
        files.append(File(report, TITLES[report], day, version, filled))
    return tuple(files)


def in_order(rows, section):
    """By subaccount in that section, and then by time. The rows come hour by hour."""
    hours = list(dict.fromkeys(row["hour"] for row in rows))

    def place(row):
        return row["subaccount"] if section == "subaccount" else "", hours.index(row["hour"]), row.get("interval", "")

    return sorted(rows, key=place)


def for_subaccount(file, subaccount):
    """A ...SUB file. Its form is inferred from a capacity report's: one subaccount's rows, and its ID in the name."""
    section = "assets" if file.report == "SD_RTLOAD" else "subaccount"
    columns, rows = file.sections[section]
    own = {section: (columns, [row for row in rows if row["subaccount"] == subaccount])}
    title = file.title.replace("Report", "Subaccount Report")
    return File(f"{file.report}SUB", title, file.day, file.version, own, subaccount)


def invoice(issued, amounts):
    """A BL_INVOICE, from each line item's amounts by day. Only its period tells a resettlement from another line."""
    lines = []
    for line_item, by_day in amounts.items():
        for period in schedule.periods(by_day):
            lines.append(
                {
                    "line": len(lines) + 1,
                    "description": line_item,
                    "bill_from": f"{period[0]:%m/%d/%Y} 00:00:00",
                    "bill_to": f"{period[-1] + schedule.ONE_DAY:%m/%d/%Y} 00:00:00",
                    "amount": sum(by_day[day] for day in period),
                }
            )
    net = sum(line["amount"] for line in lines)
    statement = {
        "kind": "Invoice" if net < 0 else "Remittance Advice",
        "due": f"{schedule.business_day(issued, 2 if net < 0 else 4):%m/%d/%Y}",
        "amount": net,
    }
    sections = {"statement": (list(STATEMENT.values()), [statement]), "lines": (list(LINE_ITEMS.values()), lines)}
    return File("BL_INVOICE", "Invoice / Remittance Advice", issued, datetime.combine(issued, STATEMENT_TIME), sections)
