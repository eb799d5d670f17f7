"""What to tell the user of a series that is in doubt, of a day that was rejected, and of how a file was read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from ...parsers.own.series import Series, SeriesForm
from ...parsers.own.settings import file_name
from ...parsers.problems import Advice, plural
from ...specs.headers import header_key, id_key
from ..findings.advice import OWN_OPTIONS, as_options
from ..findings.finding import Finding
from ..findings.identity import Subject, bare_name
from ..runs.dates import name_days
from ..runs.own import OwnReadings
from .doubts import Doubt
from .own_tally import OwnDataTally, SeriesId
from .retimings import SettingValues

_MOST_NAMED = 3
_ZONES = {"local": "local time", "standard": "standard time all year", "daylight": "daylight time all year"}


def doubt_findings(
    readings: Sequence[OwnReadings], own_tallies: Sequence[OwnDataTally], signs: str
) -> Iterator[Finding]:
    """One for the series of a file's column that have the same fault. `signs` is the market's sentence on its signs."""
    by_series: dict[SeriesId, list[tuple[date, Doubt]]] = {}
    for name, day, doubt in (doubted for own_tally in own_tallies for doubted in own_tally.doubts):
        by_series.setdefault(name, []).append((day, doubt))
    alike: dict[tuple[str, str, Doubt], list[tuple[SeriesForm, list[date]]]] = {}
    for name, doubts in sorted(by_series.items()):
        form = readings[name.readings].forms[name.series]
        ((doubt, _),) = Counter(candidate for _, first in doubts for candidate in (first, *first.as_good)).most_common(
            1
        )
        alike.setdefault((form.path, form.header, doubt), []).append((form, [day for day, _ in doubts]))
    every_form = [form for column in readings for form in column.forms]
    for (path, header, doubt), members in alike.items():
        forms = [form for form, _ in members]
        days = sorted({day for _, its_days in members for day in its_days})
        message = f"On {name_days(days)}, {_series_in_words(forms)} {_fault_in_words(doubt, forms[0])}."
        if doubt.factor < 0:
            message = f"{message} {signs}".strip()
        why, advice = _ways_to_settle(doubt, forms, every_form)
        line = min(form.line for form in forms)
        subject = _subject_of(forms)
        yield Finding(
            _code(doubt),
            "error",
            path,
            message,
            line,
            "own",
            column=header,
            why_not_priced=why,
            advice=advice,
            _subject=subject,
        )


def _subject_of(forms: Sequence[SeriesForm]) -> Subject:
    """Some series of one file's column, by the names that a setting would give them."""
    meters = ", ".join(sorted({id_key(form.meter) for form in forms}))
    return Subject(section="own", column=header_key(forms[0].column), about=meters, file=bare_name(forms[0].path))


def _code(doubt: Doubt) -> str:
    if doubt.factor < 0:
        return "own_sign"
    return "own_scale" if doubt.factor != 1 or doubt.kind in ("total", "share") else "own_shift"


def _series_in_words(forms: Sequence[SeriesForm]) -> str:
    meters = [form.meter for form in forms if form.meter]
    if len(meters) > _MOST_NAMED:
        return (
            f"{forms[0].header} of {', '.join(meters[:_MOST_NAMED])} and {plural(len(meters) - _MOST_NAMED, 'other')}"
        )
    return f"{forms[0].header} of {', '.join(meters)}" if meters else forms[0].header


def _fault_in_words(doubt: Doubt, form: SeriesForm) -> str:
    if doubt.kind == "total":
        return "has no hour, so it would hold for each, but it is far more than the ISO's hours have"
    if doubt.kind == "gap":
        return "has no figure for the repeated hour, and differs from the ISO's in the hours beside it"
    if doubt.kind == "share":
        share = f" of {100 / doubt.factor:.6g}%" if doubt.settings else ""
        return f"differs from the ISO's, which is for the whole asset, but matches your ownership share{share} of it"
    ways = " and ".join(_in_words(key, value, doubt, form) for key, value in doubt.settings)
    if doubt.kind == "assumed":
        return f"mostly differs from the ISO's, and was only assumed to be given {ways}"
    return f"differs from the ISO's, but would match it {ways}"


def _in_words(key: str, value: str | float, doubt: Doubt, form: SeriesForm) -> str:
    size = abs(doubt.factor)
    scaled = f"multiplied by {size:,.6g}" if size > 1 else f"divided by {1 / size:,.6g}"
    if key == "shift_minutes":
        return f"if shifted {shift_in_words(int(value) - (form.stated.shift_minutes or 0))}"
    if key == "zone":
        return f"if shifted {shift_in_words(doubt.clock_hours * 60)}, as times on {_ZONES.get(str(value), value)} are"
    return {
        "sign": "with its sign reversed",
        "unit": f"in {value} ({scaled})",
        "factor": f"if {scaled}",
        "labels": f"with each time as its interval's {value}",
        "minutes": f"in intervals of {value} minutes",
        "counted": "if its numbers count straight through the clock change",
        "hour_25": "if hour 25 is the repeated hour",
    }[key]


def shift_in_words(later: int) -> str:
    length = plural(abs(later) // 60, "hour") if later % 60 == 0 else plural(abs(later), "minute")
    return f"{length} {'later' if later > 0 else 'earlier'}"


def _ways_to_settle(
    doubt: Doubt, forms: Sequence[SeriesForm], every_form: Sequence[SeriesForm]
) -> tuple[str, tuple[Advice, ...]]:
    """The choices that the user has, in words and as data."""
    ways, advice = [], []
    for when, settings in _choices(doubt, forms[0]).items():
        names = _series_to_name(settings, forms, every_form)
        choice = [Advice(key, value, name, when) for name in names for key, value in settings]
        ways.append(f"if {when}, {as_options(choice)}")
        advice += choice
    if doubt.kind == "total":
        ways.insert(0, "if it is a total, give it by the hour")
    elif doubt.kind == "share" and not doubt.settings:
        ways.insert(0, "if it is your share, give the whole asset's figures")
    elif doubt.kind == "assumed":
        ways.append("if not, state what is")
    return "; ".join(ways), tuple(advice)


def _choices(doubt: Doubt, form: SeriesForm) -> dict[str, SettingValues]:
    """The settings that would settle a doubt, by what must be true for them to be right."""
    as_is = (("as_is", True),)
    if doubt.kind == "total":
        return {"it does hold for each hour": as_is}
    if doubt.kind == "gap":
        choices: dict[str, SettingValues] = {"it is on standard time all year": (("zone", "standard"),)}
        if form.counted:
            choices["its numbers count straight through the clock change"] = (("counted", True),)
        return choices | {"only that hour is missing": (("zone", "local"),)}
    if doubt.kind == "assumed":
        return {"that is so": doubt.settings}
    choices = {"your file is so": doubt.settings} if doubt.settings else {}
    return choices | {"it is right as it stands, and the ISO's data is wrong": as_is}


def _series_to_name(
    settings: SettingValues, forms: Sequence[SeriesForm], every_form: Sequence[SeriesForm]
) -> Sequence[str | None]:
    """Just None where the fault is in all the own data, and a general setting would reach it."""
    keys = {key for key, _ in settings}
    is_everything = len(forms) == len(every_form) and all(map(_is_open_to_options, forms))
    if is_everything and keys <= OWN_OPTIONS and not any(keys & form.from_file for form in forms):
        return [None]
    return names_for(forms, every_form)


def _is_open_to_options(form: SeriesForm) -> bool:
    return not form.has_own_settings and form.is_quantity


def names_for(forms: Sequence[SeriesForm], every_form: Sequence[SeriesForm]) -> list[str]:
    """The shortest names that mean these series and no others."""
    others = [form for form in every_form if not any(form is ours for ours in forms)]
    for parts in (("file",), ("column",), ("meter",), ("column", "file"), ("meter", "column")):
        names = {_name(form, parts): None for form in forms}
        if all(names) and not any(_name(other, parts) in names for other in others):
            return list(names)
    return [_name(form, ("meter", "column", "file")) for form in forms]


def _name(form: SeriesForm, parts: Sequence[str]) -> str:
    texts = {"meter": form.meter, "column": form.column, "file": file_name(form.path)}
    return ", ".join(texts[part] for part in parts if texts[part])


def rejected_days(series: Sequence[Series]) -> Iterator[Finding]:
    """One for each file's column. The rows at fault have findings of their own."""
    alike: dict[tuple[str, str], list[Series]] = {}
    for member in series:
        alike.setdefault((member.form.path, member.form.header), []).append(member)
    for (path, header), members in alike.items():
        rejected = sorted({day for member in members for day in member.rejected})
        days = name_days(rejected)
        message = f"{_series_in_words([member.form for member in members])} was not compared on {days}."
        why = "a row of that day could not be placed in time, so the others may be misplaced too"
        # Another day that is rejected later is another problem.
        subject = _subject_of([member.form for member in members])._replace(day=" ".join(map(str, rejected)))
        yield Finding(
            "own_day_rejected",
            "warning",
            path,
            message,
            section="own",
            column=header,
            why_not_priced=why,
            _subject=subject,
        )


def how_read(readings: OwnReadings, own_tallies: Sequence[OwnDataTally]) -> Iterator[Finding]:
    """A note for each form that the series have, and one on the figures that agree only as rounded."""
    path, header = readings.form.path, readings.form.header
    alike: dict[str, list[SeriesForm]] = {}
    for form in readings.forms:
        if words := _form_in_words(form):
            alike.setdefault(words, []).append(form)
    for words, forms in alike.items():
        yield Finding(
            "own_read_as",
            "note",
            path,
            f"{_series_in_words(forms)}: read {words}.",
            forms[0].line,
            column=header,
            _subject=_subject_of(forms),
        )
    rounded = [entry for own_tally in own_tallies for entry in own_tally.rounded if entry[0] == readings.number]
    if rounded:
        message = f"{plural(sum(count for _, count, _ in rounded), 'figure')} of {header} would be the ISO's if "
        message += "those were rounded as yours are, so they are no differences"
        if rounded[0][2] is not None:
            message += f" (net, {sum(mwh or 0 for _, _, mwh in rounded):+,.3f} MWh)"
        yield Finding("own_rounded", "note", path, f"{message}.", column=header)


def _form_in_words(form: SeriesForm) -> str:
    """Nothing for a series in the report's own form."""
    words = []
    if form.holds:
        words.append("as holding for every hour of its days")
    elif not form.labelled_as_report and (form.minutes, form.edge) != (60, "end"):
        words.append(f"as {form.minutes}-minute intervals, labelled by their {form.edge}")
    if form.clock.name != "local":
        words.append(f"on {_ZONES.get(form.clock.name, form.clock.name)}")
    if form.unit is not None:
        words.append("as a fraction" if form.unit.name == "fraction" else f"in {form.unit.name}")
    if form.factor != 1:
        words.append("with its sign reversed" if form.factor == -1 else f"times {form.factor:g}")
    return ", ".join(words)
