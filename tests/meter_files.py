"""One series, with one real difference from the ISO's, written in a form chosen at random. Nothing here uses Tieout."""

import random
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone
from fractions import Fraction

from metered import HOUR, LOCAL, NODE, cell, mean_megawatts, midnight, price, starts
from support import LONG_DAY, SHORT_DAY

DAYS = (date(2025, 7, 15), date(2025, 1, 15), LONG_DAY, SHORT_DAY)
ASSET = "11"
# The meter has this many more MW than the ISO, throughout one hour.
MORE = 12
_ZONES = {"local": LOCAL, "standard": timezone(-5 * HOUR), "UTC": UTC}
_HOUR_LABELS = {
    "1": lambda hour: f"{hour + 1}",
    "01": lambda hour: f"{hour + 1:02}",
    "HE01": lambda hour: f"HE{hour + 1:02}",
    "01:00": lambda hour: f"{hour + 1:02}:00",
    "0": lambda hour: f"{hour}",
    "00:00": lambda hour: f"{hour:02}:00",
    "12 AM": lambda hour: f"{(hour - 1) % 12 + 1} {'AM' if hour < 12 else 'PM'}",
}
_BEGINNING = ("0", "00:00", "12 AM")
_STAMPS = ("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S", "%m/%d/%Y %H:%M", "%m/%d/%Y %I:%M %p")


@dataclass
class Form:
    """`hidden` has what is so of the file though it does not say it, as the settings that would."""

    report: str
    shape: str
    days: list[date]
    part: slice
    differing: datetime
    minutes: int
    layout: str
    hour_label: str
    stamp: str
    edge: str
    zone: str
    zone_in: str
    long_day: str
    short_day: str
    unit: str
    unit_in: str
    extras: list[str]
    hidden: dict

    @property
    def sign(self):
        """The hourly report is of a load, and the five-minute one of a generator."""
        return -1 if self.report == "hourly" else 1

    @property
    def dollars(self):
        return self.sign * MORE * price(self.differing)

    @property
    def is_wide(self):
        return self.layout.startswith("wide")


def draw(seed):
    rng = random.Random(seed)
    day, minutes = rng.choice(DAYS), rng.choice((5, 15, 30, 60, 60))
    layouts = ["stamps", "stamps", "clock", "numbers", "wide clock", "wide numbers"]
    layouts += ["hours", "hours", "hours", "wide hours"] if minutes == 60 else ["hour and interval"]
    layout = rng.choice(layouts)
    extent = rng.choice(("day", "day", "two days", "part"))
    first = rng.randrange(0, 10)
    part = slice(first, rng.randrange(first + 8, 23)) if extent == "part" else slice(None)
    form = Form(
        report=rng.choice(("hourly", "five-minute")),
        shape=rng.choice(("varied", "varied", "varied", "solar")),
        days=[day - timedelta(days=1), day] if extent == "two days" else [day],
        part=part,
        differing=rng.choice(starts(day)[part][: rng.choice((4, 25))]),
        minutes=minutes,
        layout=layout,
        hour_label=rng.choice(list(_HOUR_LABELS)),
        stamp=rng.choice(_STAMPS),
        edge=rng.choice(("start", "end")),
        zone=rng.choice(("local", "local", "local", "standard", "UTC")),
        zone_in=rng.choice(("offset", "header")) if layout == "stamps" else "title",
        long_day=rng.choice(("mark", "flag", "order", "count")),
        short_day=rng.choice(("no 2", "no 3", "count", "empty", "zero")),
        unit=rng.choice(("MWh", "kWh", "MW", "kW")),
        unit_in=rng.choice(("column", "title") if layout.startswith("wide") else ("header", "row", "column")),
        extras=[each for each in ("title", "total", "note", "backwards") if rng.random() < 0.2],
        hidden={},
    )
    if form.shape == "solar":
        # A few hours around dawn have too few figures to show anything.
        form.part, form.differing = slice(None), rng.choice(starts(day)[7:17])
    if rng.random() < 0.45:
        _hide(form, rng)
    return form


def _hide(form, rng):
    for what in rng.sample(("sign", "unit", "factor", "zone", "labels", "shift_minutes"), rng.choice((1, 1, 2, 3))):
        moves_time = form.hidden.keys() & {"zone", "labels", "shift_minutes"}
        if what == "sign":
            form.hidden["sign"] = "reversed"
        elif what == "unit" and "factor" not in form.hidden:
            form.hidden["unit"], form.unit_in = form.unit, ""
        elif what == "factor" and "unit" not in form.hidden:
            form.hidden["factor"] = rng.choice((1000, 100, 4, 0.001, 0.25))
        elif what == "zone" and "shift_minutes" not in form.hidden:
            form.zone, form.zone_in = rng.choice(("standard", "UTC")), ""
            form.hidden["zone"] = form.zone
        elif what == "labels" and form.layout in ("stamps", "clock") and "shift_minutes" not in form.hidden:
            form.hidden["labels"] = form.edge
        elif what == "shift_minutes" and not moves_time:
            form.hidden["shift_minutes"] = rng.choice((form.minutes, -form.minutes, 60, -60, 120))


def readings(form):
    """Each interval's true start, and its true MW."""
    step = timedelta(minutes=form.minutes)
    for hour in (hour for day in form.days for hour in starts(day)[form.part]):
        for start in (hour + at * step for at in range(60 // form.minutes)):
            yield start, form.sign * (mean_megawatts(form.shape, start, form.minutes) + MORE * (hour == form.differing))


def _figure(form, mw):
    figure = mw * (1000 if form.unit.startswith("k") else 1)
    if form.unit.endswith("h"):
        figure *= Fraction(form.minutes, 60)
    return figure / Fraction(str(form.hidden.get("factor", 1))) * (-1 if "sign" in form.hidden else 1)


@dataclass
class _Time:
    """`minute` is that at which the interval starts, as the file's habit at a clock change labels it."""

    start: datetime
    day: date
    minute: int
    is_repeat: bool = False


def _is_counted(form):
    """Whether labels are numbers, which may run on through a clock change."""
    return "numbers" in form.layout or ("hour" in form.layout and form.hour_label != "12 AM")


def _long_day_habit(form):
    if "numbers" in form.layout:
        return "count"
    if form.long_day == "count" and not _is_counted(form):
        return "order"
    if form.long_day == "count" and ":" in form.hour_label:
        return "order"
    if form.long_day == "mark" and (form.layout == "stamps" or form.hour_label == "12 AM"):
        return "order"
    return "order" if form.long_day == "flag" and form.is_wide else form.long_day


def _short_day_habit(form):
    if "numbers" in form.layout:
        return "count"
    if "hour" not in form.layout:
        return "no 3"
    if form.short_day == "count" and (not _is_counted(form) or ":" in form.hour_label):
        return "no 3"
    return "no 3" if form.short_day == "no 2" and form.hour_label in _BEGINNING else form.short_day


def _time(form, start):
    wall = start.astimezone(_ZONES[form.zone])
    day, minute = wall.date(), wall.hour * 60 + wall.minute
    if form.zone == "local" and day in (LONG_DAY, SHORT_DAY):
        habit = _long_day_habit(form) if day == LONG_DAY else _short_day_habit(form)
        if habit == "count":
            return _Time(start, day, (start - midnight(day)) // timedelta(minutes=1))
        if habit == "no 2" and wall.hour == 1:
            minute += 60
    return _Time(start, day, minute, bool(wall.fold))


def _timed_figures(form):
    moved = timedelta(minutes=form.hidden.get("shift_minutes", 0))
    rows = [(_time(form, start - moved), _figure(form, mw)) for start, mw in readings(form)]
    filler = {"empty": "", "zero": Fraction(0)}.get(_short_day_habit(form))
    for at, (time, _) in enumerate(rows):
        if filler is not None and form.zone == "local" and at and (time.day, time.minute) == (SHORT_DAY, 180):
            fillers = [(_Time(time.start, time.day, minute), filler) for minute in range(120, 180, form.minutes)]
            return rows[:at] + fillers + rows[at:]
    return rows


def _stamp(form, time):
    instant = time.start + timedelta(minutes=form.minutes * (form.edge == "end"))
    wall = instant.astimezone(_ZONES[form.zone])
    return wall.isoformat().replace("+00:00", "Z") if form.zone_in == "offset" else f"{wall:{form.stamp}}"


def _time_cells(form, time):
    """By their headers. In a wide table, the last is the header of the figure's column."""
    mark = "X" if time.is_repeat and _long_day_habit(form) == "mark" else ""
    edge = "" if "labels" in form.hidden else f" {form.edge.title()}"
    if form.layout == "stamps":
        header = f"Interval{edge}" if edge else "Timestamp"
        zone = {"standard": " (EST)", "UTC": " (UTC)"}.get(form.zone, "") if form.zone_in == "header" else ""
        return {header + zone: _stamp(form, time)}
    cells = {"Date": f"{time.day:%m/%d/%Y}" if "/" in form.stamp else time.day.isoformat()}
    if "numbers" in form.layout:
        return cells | {"Interval": str(time.minute // form.minutes + 1)}
    if "clock" in form.layout:
        minute = time.minute + form.minutes * (form.edge == "end")
        return cells | {f"Time{edge}": f"{minute // 60:02}:{minute % 60:02}{mark}"}
    header = "Hour Beginning" if form.hour_label in _BEGINNING else "Hour Ending"
    cells[header] = _HOUR_LABELS[form.hour_label](time.minute // 60) + mark
    if form.layout == "hour and interval":
        cells["Interval"] = str(time.minute % 60 // form.minutes + 1)
    return cells


def _names(form):
    if form.report == "hourly":
        return "Asset ID", ASSET, "Load Reading"
    return "Location ID", NODE, "Revenue Metered Generation"


def _long_rows(form):
    key, meter, column = _names(form)
    column += f" ({form.unit})" if form.unit_in == "header" else ""
    rows = []
    for time, figure in _timed_figures(form):
        flag = {"DST Flag": "NY"[time.is_repeat]} if _long_day_habit(form) == "flag" else {}
        unit = {"UOM": form.unit} if form.unit_in == "column" else {}
        rows.append(_time_cells(form, time) | flag | {key: meter} | unit | {column: cell(figure)})
    return list(rows[0]), [list(row.values()) for row in rows]


def _wide_rows(form):
    key, meter, _ = _names(form)
    slots, by_day = {}, {}
    for time, figure in _timed_figures(form):
        day, label = _time_cells(form, time).values()
        slot = (time.minute // 60, time.is_repeat, time.minute)
        slots[slot] = label
        by_day.setdefault(day, {})[slot] = cell(figure)
    unit = {"UOM": form.unit} if form.unit_in == "column" else {}
    rows = [[day, meter, *unit.values(), *(row.get(slot, "") for slot in sorted(slots))] for day, row in by_day.items()]
    return ["Date", key, *unit, *(slots[slot] for slot in sorted(slots))], rows


def rows_in(form):
    header, rows = _wide_rows(form) if form.is_wide else _long_rows(form)
    titles = [["Meter data export"]] if "title" in form.extras else []
    if form.is_wide:
        titles.append([_names(form)[2]])
    if form.unit_in == "title":
        titles.append([f"Units: {form.unit}"])
    if form.zone_in == "title" and form.zone != "local":
        titles.append([f"Time zone: {'EST' if form.zone == 'standard' else 'UTC'}"])
    blanks = [""] * (len(header) - 1)
    units = [[*blanks, form.unit]] if form.unit_in == "row" else []
    below = [["Total", *blanks[1:], "12345.678"]] if "total" in form.extras else []
    below += [["Note: estimated readings are included"]] if "note" in form.extras else []
    return [*titles, header, *units, *(rows[::-1] if "backwards" in form.extras else rows), *below]


def unsaid(form):
    """What the user would have to state: what is hidden, and what the labels of part of a day cannot show."""
    settings = dict(form.hidden)
    is_whole = form.part == slice(None) and form.zone == "local" and "shift_minutes" not in form.hidden
    if not is_whole and "numbers" in form.layout:
        settings["minutes"] = form.minutes
    if not is_whole and form.layout == "wide clock":
        settings["labels"] = form.edge
    if not is_whole and form.layout == "wide hours" and form.hour_label != "HE01":
        settings["labels"] = "start" if form.hour_label in _BEGINNING else "end"
    if not is_whole and SHORT_DAY in form.days and form.zone == "local" and _short_day_habit(form) == "count":
        settings["counted"] = True
    if not is_whole and LONG_DAY in form.days and form.zone == "local" and _long_day_habit(form) == "count":
        settings["counted"] = True
    return settings
