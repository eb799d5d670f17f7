"""What a spec for XML must hold to, beyond what any spec must."""

import msgspec

from .errors import SpecError, suggest
from .model import Spec
from .xml_form import XmlForm, section_and_column

_NUMBERS = (
    *("quoted_run", "quoted_amount", "quoted_change", "carried_amount", "carried_change", "dropped_amount"),
    *("line_amount", "subtotal", "total"),
)
_DATES = ("day", "issued", "line_day")


def check_xml_keys(spec: Spec) -> None:
    """Raises SpecError for a spec that no XML could be read with, or for its keys in any other spec."""
    has_element = [bool(section.element) for section in spec.sections.values()]
    if spec.layout != "xml":
        if spec.xml is not None or any(has_element):
            raise SpecError(f"{spec.path}: [xml] and 'element' go with layout = \"xml\".")
        return
    if spec.xml is None or not all(has_element):
        raise SpecError(f"{spec.path}: a spec for XML needs an [xml] table, and an 'element' in each section.")
    place = f"{spec.path}: xml"
    _check_fields(spec, spec.xml, f"{place}.fields")
    for name in spec.xml.per_run:
        if name not in spec.sections:
            _type_of(spec, name, f"{place}.per_run")
    if spec.xml.intervals is not None:
        _type_of(spec, spec.xml.intervals.column, f"{place}.intervals")
        section, column = section_and_column(spec.xml.intervals.column)
        if column not in spec.sections[section].key or not all(
            0 < minutes <= 60 for minutes in spec.xml.intervals.minutes
        ):
            raise SpecError(f"{place}.intervals: 'column' must be in its section's key, and 'minutes' from 1 to 60.")


def _check_fields(spec: Spec, form: XmlForm, place: str) -> None:
    given = {meaning: name for meaning, name in msgspec.structs.asdict(form.fields).items() if name}
    for meaning, name in given.items():
        kind = _type_of(spec, name, place)
        if meaning in _NUMBERS and kind != "number":
            raise SpecError(f"{place}: '{meaning}' must name a column of numbers.")
        if meaning in _DATES and kind != "date":
            raise SpecError(f"{place}: '{meaning}' must name a column of dates.")
    for family in ("line_", "earlier_", "quoted_"):
        if len({section_and_column(name)[0] for meaning, name in given.items() if meaning.startswith(family)}) > 1:
            raise SpecError(f"{place}: those that start with '{family}' must name columns of one section.")
    if form.is_invoice and form.fields.line_statement is None:
        raise SpecError(f"{place}: an invoice needs 'line_statement', to say which statement each line bills.")


def _type_of(spec: Spec, name: str, place: str) -> str:
    types = {
        f"{section.name}.{column.name}": column.type
        for section in spec.sections.values()
        for column in section.columns.values()
    }
    if name not in types:
        raise SpecError(f"{place}: there is no column '{name}'{suggest(name, types)}")
    return types[name]
