"""An invented ISO New England participant's downloads, small enough to add up on paper. Written without Tieout's code.

On day d of a month, energy costs $(30 + d) day-ahead and $(40 + d) in real time. A load buys 50 MWh day-ahead in each
hour and uses 55, so its day of 24 hours costs 36,000 + 1,200 d day-ahead and 4,800 + 120 d in real time. A generator
has the same quantities the other way, and is paid the same. An invoice's line is given here with a charge positive.
"""

import json
from datetime import date, timedelta
from decimal import Decimal

from documented_month.schedule import business_day, hours_of
from support import text_of, write

import tieout

DAY_AHEAD, REAL_TIME = "Day-Ahead Energy", "Real-Time Energy"
PLACE = {"Location ID": 4004, "Location Name": ".Z.CONNECTICUT", "Location Type": "LOAD ZONE"}
BILATERAL = "Real Time Internal Bilateral For Market"


def days_of(first, last):
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    return [first + timedelta(offset) for offset in range((last - first).days + 1)]


def day_ahead_row(mwh, price, overcharge):
    sold, bought = max(mwh, 0), min(mwh, 0)
    figures = {
        **dict.fromkeys(["Cleared Generation", "Generation Obligation"], sold),
        **dict.fromkeys(["Cleared Demand Bids", "Load Obligation", "Adjusted Load Obligation"], bought),
        **dict.fromkeys(["Cleared Increments", "Cleared Imports", "Cleared Decrements", "Cleared Exports"], 0),
        **dict.fromkeys(["Internal Bilateral For Purchases", "Internal Bilateral For Sales"], 0),
        **{"Adjusted Net Interchange": mwh, "Energy Component": price},
        **dict.fromkeys(["Congestion Component", "Marginal Loss Component"], 0),
        "Energy Charge / Credit": f"{mwh * price - overcharge:.2f}",
        **dict.fromkeys(["Congestion Charge / Credit", "Loss Charge / Credit", "Cleared Asset Related Demand Bids"], 0),
        **{"Load Obligation For Charge Allocation": bought, "Demand Reduction": 0, "Demand Reduction Obligation": 0},
    }
    return PLACE | {f"Day Ahead {header}": figure for header, figure in figures.items()}


def real_time_rows(mwh, deviation, price):
    """An hour's row of SR_RTLOCSUM, and of SR_RTCUSTSUM."""
    made, used, dollars = max(mwh, 0), min(mwh, 0), f"{deviation * price:.2f}"
    figures = {
        **dict.fromkeys(["Generation Obligation", "Generation Obligation For Charge Allocation"], made),
        **dict.fromkeys(["Load Obligation", "Adjusted Load Obligation", "Load Obligation For Charge Allocation"], used),
        **dict.fromkeys(["Adjusted Net Interchange", "Adjusted Net Interchange For Charge Allocation"], mwh),
        **{"Energy Charge/Credit": dollars, "Congestion Charge/Credit": 0, "Loss Charge/Credit": 0},
        **dict.fromkeys(["Demand Reduction Obligation", "Demand Reduction Credit", "Demand Reduction Charge"], 0),
    }
    common = {f"Real Time {header}": figure for header, figure in figures.items()}
    location = {
        **{"Revenue Metered Generation": made, "Revenue Metered Load": used},
        **dict.fromkeys(["Scheduled Imports", "Scheduled Exports", "Internal Bilateral For Load"], 0),
        **{f"{BILATERAL} {side}{part}": 0 for side in ("Purchases", "Sales") for part in ("", " Impacting MLRLO")},
        **{"Adjusted Net Interchange Deviation": deviation, "Real Time Energy Component": price},
        **dict.fromkeys(["Real Time Congestion Component", "Real Time Marginal Loss Component"], 0),
        "Marginal Loss Revenue Load Obligation (MLRLO)": used,
    }
    customer = {
        **{"Marginal Loss Revenue Load Obligation": used, "Real Time Net Energy Settlement": dollars},
        **dict.fromkeys(["Real Time Marginal Loss Revenue Allocation", "External Inadvertent Cost Distribution"], 0),
        **dict.fromkeys(["Pool Day Ahead Marginal Loss Revenue", "Pool Real Time Marginal Loss Revenue"], 0),
        **dict.fromkeys(["Real Time Pool Total Demand Reduction Obligation", "Real Time Pool External Inadvertent"], 0),
        "Pool Marginal Loss Revenue Load Obligation": -12000,
        "Real Time Pool Total Generation Obligation for Charge Allocation": 12000,
        "Real Time Pool Total Load Obligation for Charge Allocation": -12000,
    }
    return PLACE | common | location, common | customer


class Participant:
    """Writes one customer's reports and invoices in `folder`. Days are given as ISO 8601 text."""

    def __init__(self, folder, customer="000050123", generator=False):
        self.folder, self.customer, self.sign = folder, customer, 1 if generator else -1

    def mis(self, report, day, issued, rows, time="14:05:00"):
        name = f"{report}_{self.customer}_{day:%Y%m%d}00_{issued:%Y%m%d}{time.replace(':', '')}.CSV"
        heading = [report, name, "Invented Power", f"Date: {day:%m/%d/%Y} and Version: {issued:%m/%d/%Y} {time} GMT"]
        records = [*(["C", text] for text in heading), ["H", *rows[0]], ["H", *["String"] * len(rows[0])]]
        records += [["D", *row.values()] for row in rows]
        return write(self.folder / name, text_of([*records, ["T", f"{len(rows)} lines"]]))

    def day_ahead(self, first, last, issued=None, overcharge=0):
        """The `overcharge` is a slip in the dollars of hour 18."""
        for day in days_of(first, last):
            rows = [
                {"Trading Interval": hour} | day_ahead_row(50 * self.sign, 30 + day.day, overcharge * (hour == "18"))
                for hour in hours_of(day)
            ]
            self.mis("SR_DALOCSUM", day, date.fromisoformat(issued) if issued else business_day(day, 2), rows)

    def real_time(self, first, last, issued=None, mwh=55, reports=("SR_RTLOCSUM", "SR_RTCUSTSUM")):
        for day in days_of(first, last):
            location, customer = real_time_rows(mwh * self.sign, (mwh - 50) * self.sign, 40 + day.day)
            for report in reports:
                row = location if report == "SR_RTLOCSUM" else customer
                rows = [{"Trading Interval": hour} | row for hour in hours_of(day)]
                self.mis(report, day, date.fromisoformat(issued) if issued else business_day(day, 3), rows)

    def reports(self, first, last):
        self.day_ahead(first, last)
        self.real_time(first, last)

    def energy(self, first, last, day_ahead=0, real_time=0):
        """A period's two lines, each charging so many dollars more than the first settlement."""
        days = days_of(first, last)
        ahead = sum(len(hours_of(day)) * 50 * (30 + day.day) for day in days)
        balancing = sum(len(hours_of(day)) * 5 * (40 + day.day) for day in days)
        return [
            (DAY_AHEAD, first, last, day_ahead - self.sign * ahead),
            (REAL_TIME, first, last, real_time - self.sign * balancing),
        ]

    def invoice(self, issued, *lines, time="14:45:00"):
        """BL_INVOICE, in which a charge is negative and a period ends at the midnight after its last day."""
        rows = []
        for number, (name, first, last, charge) in enumerate(lines, 1):
            start, end = date.fromisoformat(first), date.fromisoformat(last) + timedelta(1)
            row = {"Line": number, "Description": name}
            row |= {"Bill From": f"{start:%m/%d/%Y} 00:00:00", "Bill To": f"{end:%m/%d/%Y} 00:00:00"}
            row |= {"Document Ref": "", "Quantity": "", "Unit of Measure": "", "Net Amount": f"{-charge:.2f}"}
            rows.append(row)
        day = date.fromisoformat(issued)
        return self.mis("BL_INVOICE", day, day, rows, time)

    def typed(self, number, issued, *lines, total_over=0):
        """An invoice typed from the printed one. Nothing is due on a remittance advice."""
        total = sum(line[3] for line in lines) + total_over
        records = [
            [f"Invoice Number: {number}", f"Invoice Date: {issued}", f"Customer ID: {self.customer}"],
            ["Line Item", "From", "To", "Amount"],
            *([name, first, last, f"{charge:,.2f}"] for name, first, last, charge in lines),
            ["Total", "", "", f"{total:,.2f}"],
            ["Amount Due", "", "", f"{max(total, 0):,.2f}"],
        ]
        return write(self.folder / f"invoice {number}.csv", text_of(records))

    def lose(self, pattern):
        (path,) = self.folder.glob(pattern)
        path.unlink()


class Books:
    """What `ledger` makes of a folder, with the requests that have been sent from it."""

    def __init__(self, folder, **options):
        self.sent = folder.parent / "sent"
        self.result = tieout.ledger(folder, requests=self.sent if self.sent.exists() else None, **options)
        self.json = json.loads(self.result.to_json())
        self.established, self.accrued = self.result.net_impact, self.result.unbilled
        counted = [Decimal(finding["impact"]) for finding in self.json["findings"] if finding["counted"]]
        assert sum(counted) == self.established
        assert not self.said("out_of_balance")

    def said(self, code):
        return " ".join(finding["message"] for finding in self.json["findings"] if finding["code"] == code)

    def month(self, month, line_item):
        (row,) = (row for row in self.json["months"] if (row["month"], row["line_item"]) == (month, line_item))
        return row

    @property
    def incomplete(self):
        return {(row["month"], row["line_item"]) for row in self.json["months"] if row["incomplete"]}

    @property
    def credits(self):
        return sorted((request["status"], Decimal(request["credited"])) for request in self.json["requests"])

    def send(self):
        """Writes the requests, and returns the deadline and the amount of each."""
        tieout.dispute(self.result, self.sent)
        claims = [json.loads(path.read_text()) for path in self.sent.rglob("claim.json")]
        return sorted((claim["deadline"], Decimal(claim["amount"])) for claim in claims)
