"""A market: its clock, how its files name a customer and a run, its calendar, invoices and dispute procedure."""

import re
from datetime import datetime, timedelta
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

import msgspec

from .business_days import Count, OnPeak, YearlyHoliday
from .calendar import Calendar, MonthlyInvoice, Payment, Resending, Resettlement, Service
from .deadlines import Correction, Deadline, MeterTimeline, OpenUntil
from .errors import SpecError
from .headers import id_key
from .keys import Toml, check_inner_tables, read_keys

Minutes = Literal[1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60]
HourLabel = Annotated[int, msgspec.Meta(ge=1, le=24)]
RequestField = Literal[
    "company", "name", "email", "phone", "days", "line_item", "period", "amount", "dispute_type", "reasons"
]
_UPLOAD_ELEMENTS = ("root", "block", "asset", "asset_type", "interval_type", "reading", "start", "figure")


class ClockKeys(msgspec.Struct, frozen=True, kw_only=True):
    timezone: str
    short_day_drops: HourLabel
    repeat_mark: Annotated[str, msgspec.Meta(pattern=r"^[A-Z*#]$")]
    interval_minutes: Minutes | None = None
    wall_timezone: str | None = None


class RunKeys(msgspec.Struct, frozen=True, kw_only=True):
    window_hours: Count

    @property
    def window(self) -> timedelta:
        """See `Market.may_be_one_run`."""
        return timedelta(hours=self.window_hours)


class LinePart(msgspec.Struct, frozen=True, kw_only=True):
    """An invoice line that bills some rows of a line item. `rows` gives a wildcard for each column that picks them."""

    name: str
    line_item: str
    rows: dict[str, str]


class InvoiceFile(msgspec.Struct, frozen=True, kw_only=True):
    """The ISO's own invoice, an MIS `report`. `companions` are wildcards for those that repeat it in another form."""

    report: str
    positive: Literal["credit", "charge"]
    columns: dict[Literal["item", "start", "end", "amount"], str]
    companions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if len(self.columns) != 4:
            raise ValueError("'columns' must give the headers of item, start, end and amount")


class InvoiceKeys(msgspec.Struct, frozen=True, kw_only=True):
    positive: Literal["credit", "charge"]
    resettlement_words: tuple[str, ...]
    reversal_words: tuple[str, ...]
    daily_cycle_days: Count
    monthly_cycle_days: Count
    ordinary_lines: tuple[str, ...] = ()
    parts: tuple[LinePart, ...] = ()
    resettled_after_days: Count | None = None
    file: InvoiceFile | None = None


class HeadingKeys(msgspec.Struct, frozen=True, kw_only=True):
    """Regular expressions for the opening comments of a file in the MIS layout."""

    file_name: str
    date_line: str
    other_lines: tuple[str, ...] = ()
    zones: dict[str, float] = {}
    customer_label: str = ""
    leading_columns: tuple[Count, ...] = (0,)
    families: dict[str, str] = {}
    subaccount_suffix: str = ""


class UploadTarget(msgspec.Struct, frozen=True, kw_only=True):
    """A report's header for an asset's readings, and its header for the column that says whose they are."""

    figures: str
    by: str


class MeterUpload(msgspec.Struct, frozen=True, kw_only=True):
    """The file in which a meter reader sends readings to the ISO, with a block for each asset and day.

    As text it has the `opening` lines, and a `separator` round each block. As XML it has the `elements`. Each of the
    `asset_types` lists where its readings may belong, in order of preference.
    """

    opening: tuple[str, ...]
    separator: str
    elements: dict[str, str]
    unit: str
    interval_types: dict[str, Minutes]
    asset_header: str
    asset_types: dict[str, tuple[UploadTarget, ...]]
    type_by_sign: dict[Literal["positive", "negative"], str]

    def __post_init__(self) -> None:
        if set(self.elements) != set(_UPLOAD_ELEMENTS):
            raise ValueError(f"'elements' must give the names of {', '.join(_UPLOAD_ELEMENTS)}")
        if len(self.type_by_sign) != 2 or not set(self.type_by_sign.values()) <= set(self.asset_types):
            raise ValueError("'type_by_sign' must give one of the 'asset_types' for positive, and one for negative")


class RequestKind(msgspec.Struct, frozen=True, kw_only=True):
    """Requests about the statements of `report` or, without one, about invoices.

    It may be only for a day's statements from the first whose type fits `from_type`, or from its `from_run`-th on. One
    that `is_open` has no deadline from its issue, but the procedure's `open_until`.
    """

    name: str
    report: str | None = None
    from_type: tuple[str, ...] = ()
    from_run: Count | None = None
    only_change: bool = False
    is_open: bool = False


class Procedure(msgspec.Struct, frozen=True, kw_only=True):
    """`requires` has the market's words for each field that a request must have.

    `grounds` cites the provisions behind the errors that break no formula of a report.
    """

    title: str
    provision: str = ""
    steps: tuple[str, ...] = ()
    deadline: Deadline | None = None
    dispute_type: str = ""
    requires: dict[RequestField, str] = {}
    one_request_for: tuple[Literal["line_item", "month"], ...] = ()
    kinds: tuple[RequestKind, ...] = ()
    open_until: OpenUntil | None = None
    grounds: dict[Literal["invoice", "own_figure"], str] = {}


class Threshold(msgspec.Struct, frozen=True, kw_only=True):
    """The least error, for one asset in a calendar month, that a request may be about, `unless` something holds."""

    mwh: Annotated[int, msgspec.Meta(gt=0)]
    source: str
    unless: str = ""


class MeterProcedure(Procedure, frozen=True, kw_only=True):
    """How meter data is disputed. `columns` lists, by report, the spec's names for the columns that hold it."""

    columns: dict[str, tuple[str, ...]]
    threshold: Threshold | None = None
    timeline: MeterTimeline | None = None


class Market(msgspec.Struct, frozen=True, kw_only=True):
    """`name` is empty for a spec that names no market. `dispute` is None where no procedure is known.

    `meter_dispute` is set where meter data has a procedure of its own.
    """

    name: str
    clock: ClockKeys
    runs: RunKeys
    invoice: InvoiceKeys
    customer_digits: Count = 0
    quantity_signs: str = ""
    on_peak_hours: tuple[tuple[int, int], ...] = ()
    no_report_texts: tuple[str, ...] = ()
    mis: HeadingKeys | None = None
    meter_upload: MeterUpload | None = None
    dispute: Procedure | None = None
    meter_dispute: MeterProcedure | None = None
    calendar: Calendar | None = None
    on_peak: OnPeak | None = None

    def may_be_one_run(self, stamp: datetime, other: datetime) -> bool:
        """Whether two reports were issued within the window for a run. A calendar's days off do not count."""
        if abs(stamp - other) <= self.runs.window:
            return True
        if self.calendar is None:
            return False
        return self.calendar.is_within(self.runs.window, stamp, other, ZoneInfo(self.clock.timezone))

    def customer_id(self, text: str) -> str:
        """An ID as the market writes it, whatever a spreadsheet did to its leading zeros."""
        key = id_key(text)
        if key.isdigit():
            return key.zfill(self.customer_digits)
        return text.strip()


def read_market(toml: Toml, path: str) -> Market:
    """A market from its TOML, already laid over the defaults. Raises SpecError, naming `path` and the key."""
    check_inner_tables(toml, f"{path}: ", clock=ClockKeys, runs=RunKeys, invoice=InvoiceKeys, mis=HeadingKeys)
    check_inner_tables(toml, f"{path}: ", meter_upload=MeterUpload, on_peak=OnPeak)
    _check_lists(toml.get("on_peak", {}), f"{path}: on_peak", yearly_holidays=YearlyHoliday)
    procedures: dict[str, type[msgspec.Struct]] = {"dispute": Procedure, "meter_dispute": MeterProcedure}
    for name, shape in procedures.items():
        if name in toml:
            _check_procedure(toml[name], shape, f"{path}: {name}")
    if "calendar" in toml:
        _check_calendar(toml["calendar"], f"{path}: calendar")
    market = read_keys(toml, Market, path)
    for timezone in (market.clock.timezone, market.clock.wall_timezone or market.clock.timezone):
        check_timezone(timezone, path)
    if market.mis is not None:
        _check_patterns(market.mis, f"{path}: mis")
    return market


def check_timezone(name: str, path: str) -> None:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise SpecError(f"{path}: '{name}' is no time zone, as America/Chicago is.") from None


def _check_procedure(table: object, shape: type[msgspec.Struct], place: str) -> None:
    if isinstance(table, dict) and "deadline" in table:
        deadline = read_keys(table["deadline"], Deadline, f"{place}.deadline")
        lengths = [length for length in (deadline.months, deadline.days, deadline.business_days) if length]
        if len(lengths) != 1:
            raise SpecError(f"{place}.deadline: give exactly one of 'months', 'days' and 'business_days'.")
    if isinstance(table, dict):
        check_inner_tables(table, f"{place}.", threshold=Threshold, open_until=OpenUntil, timeline=MeterTimeline)
        _check_lists(table, place, kinds=RequestKind)
        _check_lists(table.get("timeline", {}), f"{place}.timeline", corrections=Correction)
    read_keys(table, shape, place)


def _check_calendar(table: object, place: str) -> None:
    if isinstance(table, dict):
        check_inner_tables(table, f"{place}.", monthly_statement=MonthlyInvoice, payment=Payment, resending=Resending)
        _check_lists(table, place, yearly_holidays=YearlyHoliday, resettlements=Resettlement)
        if isinstance(services := table.get("services"), dict):
            for name, service in services.items():
                read_keys(service, Service, f"{place}.services.{name}")
    read_keys(table, Calendar, place)


def _check_lists(table: Toml, place: str, **shapes: type[msgspec.Struct]) -> None:
    """Refuse a wrong key in any entry of the named lists of tables."""
    for name, shape in shapes.items():
        if isinstance(table.get(name), list):
            for entry in table[name]:
                read_keys(entry, shape, f"{place}.{name}")


def _check_patterns(keys: HeadingKeys, place: str) -> None:
    wanted = [
        (keys.file_name, {"report", "customer", "day", "version"}),
        (keys.date_line, {"day", "version"}),
        *((pattern, set()) for pattern in keys.other_lines),
    ]
    for pattern, groups in wanted:
        try:
            lacking = groups - re.compile(pattern).groupindex.keys()
        except re.error as error:
            raise SpecError(f"{place}: '{pattern}' is no regular expression: {error}.") from None
        if lacking:
            raise SpecError(f"{place}: '{pattern}' needs a group (?P<{min(lacking)}>...).")
