"""Invented price files in the forms of the IESO's, written without Tieout. Hours end on Eastern Standard Time.

The day-ahead forms follow real files. The real-time one and the adjustment's follow a second-hand description.
"""

from datetime import timedelta
from decimal import Decimal

NODES = ("ALDER-LT.G1", "BIRCH-LT.T1_LF", "CEDAR-LT.AG")
HOURS = range(1, 25)
INTERVALS = range(1, 13)


def components(day, hour, node=None, interval=0):
    """Price, loss and congestion, unlike in every hour. With no node they are the zone's."""
    place = NODES.index(node) + 1 if node else 0
    energy = Decimal(2000 + (day.day * 311 + hour * 737 + interval * 1291) % 4000) / 100
    loss, congestion = Decimal((hour * 30 + place * 70) % 200 - 100) / 100, Decimal(-place * (hour % 3))
    return energy + loss + congestion, loss, congestion


def adjustment(day, hour):
    return Decimal((day.day * 53 + hour * 97) % 500 - 200) / 100


def zonal_xml(day, *, created="12:31:13", extra=0, doc_id="DAHourlyOntarioZonalPrice"):
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<Document docID="{doc_id}" xmlns="http://www.ieso.ca/schema">',
        "<DocHeader><DocTitle>Invented</DocTitle><DocRevision>1</DocRevision>",
        "<DocConfidentiality><DocConfClass>PUB</DocConfClass></DocConfidentiality>",
        f"<CreatedAt>{day - timedelta(1)}T{created}</CreatedAt></DocHeader>",
        f"<DocBody><DeliveryDate>{day}</DeliveryDate>",
    ]
    for hour in HOURS:
        price, loss, congestion = components(day, hour)
        lines.append(
            f"<HourlyPriceComponents><PricingHour>{hour}</PricingHour>"
            f"<ZonalPrice>{(price + extra).normalize():f}</ZonalPrice>"
            f"<LossPriceCapped>{loss.normalize():f}</LossPriceCapped>"
            f"<CongestionPriceCapped>{congestion.normalize():f}</CongestionPriceCapped>"
            "<Flag>DSO-RD</Flag></HourlyPriceComponents>"
        )
    return "\n".join([*lines, "</DocBody></Document>", ""])


def _figures(price, loss, congestion, extra):
    return f"{price + extra:.2f},{loss:.2f},{congestion:.2f}"


def day_ahead_csv(day, *, created="12:33:57", extra=0):
    lines = [
        f"CREATED AT {day - timedelta(1):%Y/%m/%d} {created} FOR {day:%Y/%m/%d}",
        "Delivery Hour,Pricing Location,LMP,Energy Loss Price,Energy Congestion Price",
    ]
    lines += [f"{hour},{node},{_figures(*components(day, hour, node), extra)}" for node in NODES for hour in HOURS]
    return "\n".join([*lines, ""])


def real_time_csv(day, hour, *, minute=55, extra=0):
    lines = [
        f"CREATED AT {day:%Y/%m/%d} {hour - 1:02}:{minute}:09 FOR {day:%Y/%m/%d}",
        "Delivery Hour,Interval,Pricing Location,LMP,Energy Loss Price,Energy Congestion Price",
    ]
    for node in NODES:
        lines += [f"{hour},{n},{node},{_figures(*components(day, hour, node, n), extra)}" for n in INTERVALS]
    return "\n".join([*lines, ""])


def adjustment_csv(days, *, preliminary=(), extra=0):
    """`preliminary` are the hours that are not final yet."""
    lines = ["Date,Hour,Status,LFDC Rate ($/MWh)"]
    for day in days:
        for hour in HOURS:
            lines.append(
                f"{day},{hour},{'Preliminary' if hour in preliminary else 'Final'},{adjustment(day, hour) + extra}"
            )
    return "\n".join([*lines, ""])
