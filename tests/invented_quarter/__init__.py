"""An invented participant's other lines for October to December 2025, written without Tieout.

    quarter = invent()
    save(folder, quarter.files)

The reports have the ISO's names with an X added, and the lines have invented names, so no built-in spec knows either.
October is resettled, and one line is overbilled.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

from documented_month import invoice, save, schedule

from .daily import DAILY, real_time_ncpc, regulation, reserves
from .monthly import MONTHLY, network_service

__all__ = ["DAYS", "LINKS", "OVERBILLED", "WITHOUT_REPORTS", "invent", "save"]

DAYS = [date(2025, 10, 1) + timedelta(days=offset) for offset in range(92)]
RESETTLED = (reserves, real_time_ncpc, regulation, network_service)
# The line, a day in its period, and the dollars that are billed too much.
OVERBILLED = ("Regulation Market", date(2025, 11, 18), Decimal("318.40"))
WITHOUT_REPORTS = {"Late Payment Interest", "Certificate System Costs", "Annual Membership Fee"}

# Each line's true links, as they are written in settings. A detail may add up to the same as its summary.
LINKS = {
    "Operating Reserves": ["SR_RSVSTL2X: Net Settlement"],
    "Day-Ahead Uplift": ["SR_DANCPCSTLMNTSUMX: Participant Net Day-Ahead Non-VAR NCPC Settlement"],
    "Real-Time Uplift": ["SR_RTNCPCSTLMNTSUMX: Participant Net Real-Time Non-VAR NCPC Settlement"],
    "Regulation Market": ["SR_REGSUMMARYX: Regulation Charge + Regulation Credit"],
    "Daily Capacity Credit": ["SR_FCMDLYSTLSUMX: Daily Supply Credit"],
    "Daily Capacity Charge": ["SR_FCMDLYSTLSUMX: Daily Load Charge", "SD_FCMDLYCHRGSTLDTLX: Zone Charge"],
    "Uplift Reallocation": ["SD_RTNCPCREALLOCATEX: Reallocation Charge"],
    # Not Base Charge, which would miss the first spot charge.
    "Stored Fuel Programme": ["SR_INVENERGYSUMMARYX: Total Charge"],
    "Energy Administration": ["TR_SCH2TPX: -Total ISO Schedule 2 Charges"],
    "Reliability Administration Peak": ["TR_SCH3P2X: -Charges where Description = RT NCP Load Obligation"],
    "Reliability Administration Exports": ["TR_SCH3P2X: -Charges where Description = Exports"],
    "Network Transmission": ["TR_OATTSCH9RNS2X: -Charge"],
    "Network Dispatch": ["TR_OATTSCH1RNSX: -Charge"],
    "Scheduling Administration": ["TR_ISOSCH1RNSX: -Charge"],
    "States Committee": ["TR_ISOSCH5RNSX: -Charge"],
    "Through or Out Service": ["TR_OATTSCH8TOUTX: -Charge"],
    "Through or Out Administration": ["TR_ISOSCH1TOUTX: -Charge"],
    "Auction Revenue On-Peak": ["SD_ARRAWDSUMX: Load Share Dollars where Class Type = ON"],
    "Auction Revenue Off-Peak": ["SD_ARRAWDSUMX: Load Share Dollars where Class Type = OFF"],
    "Congestion Rights Credit": ["SD_MTFTRX: Congestion Credit"],
    "Congestion Rights Auction": ["SD_FTRMTHBOPPX: Award Dollars"],
    "Voltage Support": ["SR_VARSTLX: Net VAR Settlement"],
    "System Restoration": ["SD_BSCHARGEX: Customer Charge"],
    "Retained Unit Cost": ["SR_COSCHARGEX: Customer Charge"],
    "Capacity Retention": ["SD_FCMRELIABILITYDTL2X: Customer Charge"],
    "Critical Facility Protection": ["SD_IROLCIPX: Customer Charge"],
}


@dataclass
class Quarter:
    """`first_settled` and `resettled`, the change, are by line and month. Negative is owed by the customer."""

    reports: list = field(default_factory=list)
    first_settled: dict = field(default_factory=lambda: defaultdict(Decimal))
    resettled: dict = field(default_factory=lambda: defaultdict(Decimal))
    # By the day of issue, the line and the operating day.
    statements: dict = field(default_factory=lambda: defaultdict(lambda: defaultdict(dict)))

    @property
    def files(self):
        return self.reports + [invoice(issued, amounts) for issued, amounts in sorted(self.statements.items())]

    def settle(self, service, days, issued, billed_on):
        """Add a service's reports for a day or a month, its lines, and any resettlement of them."""
        start = days[0]
        reports, amounts = service(start, issued, False)
        self.reports += reports
        self._bill(billed_on, days, amounts, self.first_settled)
        if service in RESETTLED and start.month == 10:
            reports, later = service(start, schedule.resettled_on(start), True)
            self.reports += reports
            changes = {line: later[line] - amounts[line] for line in later}
            self._bill(schedule.resettlement_statement_for(start), days, changes, self.resettled)

    def _bill(self, billed_on, days, amounts, by_month):
        for line, amount in amounts.items():
            by_month[line, f"{days[0]:%Y-%m}"] += amount
            if (line, days[0]) == OVERBILLED[:2]:
                amount -= OVERBILLED[2]
            self.statements[billed_on][line] |= dict.fromkeys(days, 0) | {days[0]: amount}


def invent(daily=DAILY, monthly=MONTHLY, days=DAYS):
    """The reports of these services, and the twice-weekly and monthly invoices that bill them."""
    quarter = Quarter()
    for day in days:
        # Two business days later than energy.
        billed_on = schedule.statement_for(schedule.business_day(day, 2))
        for service in daily:
            quarter.settle(service, [day], schedule.business_day(day, 4), billed_on)
    for month in (day for day in days if day.day == 1):
        following = schedule.months_on(month, 1, 1)
        whole_month = [month + timedelta(days=offset) for offset in range((following - month).days)]
        billed_on = schedule.resettlement_statement_for(schedule.months_on(month, -4, 1))
        for service in monthly:
            quarter.settle(service, whole_month, schedule.business_day(following, 4), billed_on)
    return quarter
