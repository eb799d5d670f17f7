"""Saying things once: a spec that extends another, and a section that borrows another's columns."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from .errors import SpecError, suggest
from .headers import header_key
from .keys import Toml, read_keys
from .schema import ColumnKeys, RuleKeys, SectionKeys, SubaccountKeys, SumKeys

_RULE_KEYS = frozenset(RuleKeys.__struct_encode_fields__) - {"from", "before"}
_FORMULA_KEYS = frozenset({"formula", "between", "at_least"})
_EXPRESSION_KEYS = _FORMULA_KEYS | {"when", "inferred_when", "allowance"}
_INHERITED_KEYS = ("blank", "day", "key", "told_apart_by", "components", "hours_across", "latest_by")
_SECTION_NAME = re.compile(r"(?<![\w.])\w+(?=\.)|(?<=\bcount\()\w+")


def extend(base: Toml, changes: Toml) -> Toml:
    """`base` with `changes` laid over it, table by table. Aliases add up; any other value is replaced."""
    merged = dict(base)
    for key, value in changes.items():
        old = base.get(key)
        if isinstance(value, dict) and isinstance(old, dict):
            merged[key] = extend(old, value)
        elif key == "aliases" and isinstance(value, list) and isinstance(old, list):
            merged[key] = [*old, *value]
        else:
            merged[key] = value
    return merged


def yielding_headers(base: Toml, changes: Toml) -> Toml:
    """`base`, with its optional columns giving up any header that `changes` gives to another column.

    A user may have named a column before the built-in spec knew it, and that spec must still load.
    """
    movable = tuple(map(str, _listed(base.get("movable_words"))))
    taken = {
        header_key(header, movable): name
        for name, column in _columns_of(changes)
        for header in (column.get("header"), *_listed(column.get("aliases")))
        if isinstance(header, str)
    }
    yielded: Toml = {}
    for section, table in _tables(base.get("sections")):
        for name, column in _tables(table.get("columns")):
            header = str(column.get("header", ""))
            if column.get("optional") and taken.get(header_key(header, movable), name) != name:
                unmatched = {"header": f"{header} (built in)"}
                yielded = extend(yielded, {"sections": {section: {"columns": {name: unmatched}}}})
    return extend(base, yielded)


def _columns_of(spec: Toml) -> Iterator[tuple[str, Toml]]:
    """Whatever is not a table is passed over, to be refused with its place when the keys are read."""
    for _, section in _tables(spec.get("sections")):
        yield from _tables(section.get("columns"))


def _tables(value: object) -> list[tuple[str, Toml]]:
    if not isinstance(value, dict):
        return []
    return [(name, table) for name, table in value.items() if isinstance(table, dict)]


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else []


def borrow(report: str, name: str, toml_of: Callable[[str], Toml], place: str, trail: tuple[str, ...] = ()) -> Toml:
    """The TOML table of section `name` of `report`, with `like`, `each`, `subaccounts_of` and `sums` written out.

    `toml_of` gives a report's spec, and `place` starts the message of a `SpecError`. The result shares its inner tables
    with the specs that it came from, so it must not be changed in place.
    """
    here = f"{report}.{name}"
    if here in trail:
        raise SpecError(f"{place}: sections borrow from each other in a circle: {' -> '.join((*trail, here))}.")
    sections = toml_of(report).get("sections", {})
    if name not in sections:
        raise SpecError(f"{place}: 'like' names an unknown section '{name}'{suggest(name, sections)}")
    table = _written_out(sections[name], toml_of(report), place)
    keys = read_keys(table, SectionKeys, place)
    if keys.like is None:
        return table | {"columns": _with_sums(keys.columns, keys, place)}
    other_report, _, other_name = keys.like.rpartition(".")
    model = borrow(other_report or report, other_name, toml_of, place, (*trail, here))
    columns = _borrowed_columns(model.get("columns", {}), keys, place, same_report=not other_report)
    if other_name not in sections:
        # A rule that reads other rows of the lender's section reads the borrower's.
        columns = _redirected(columns, {other_name: name})
    if keys.subaccounts_of:
        columns = _redirected_to_subaccounts(columns, sections)
        table = {"key": [*toml_of(report)["subaccounts"]["key"], *model.get("key", [])]} | table
    columns = _with_own_columns(borrowed=columns, own=keys.columns)
    inherited = {key: model[key] for key in _INHERITED_KEYS if key in model}
    if "told_apart_by" in inherited:
        inherited["told_apart_by"] = [column for column in inherited["told_apart_by"] if column in columns]
    return inherited | table | {"columns": _with_sums(columns, keys, place)}


def _borrowed_columns(
    lent: dict[str, Toml], borrower: SectionKeys, place: str, *, same_report: bool
) -> dict[str, Toml]:
    for dropped in borrower.without:
        if dropped not in lent:
            raise SpecError(f"{place}: 'without' names an unknown column '{dropped}'{suggest(dropped, lent)}")
    return {
        name: _lend(column, borrower, changes=borrower.columns.get(name, {}), same_report=same_report)
        for name, column in lent.items()
        if name not in borrower.without
        and ("header" in column or _is_lent(column, borrower=borrower, same_report=same_report))
    }


def _with_own_columns(*, borrowed: dict[str, Toml], own: dict[str, Toml]) -> dict[str, Toml]:
    """A section's own labels come first, as the subaccount's ID and name do in the reports."""
    labels: Toml = {name: {} for name, column in own.items() if name not in borrowed and "unit" not in column}
    return extend(labels | borrowed, own)


def _written_out(table: Toml, spec: Toml, place: str) -> Toml:
    """A section's table with what `each` and `subaccounts_of` stand for."""
    keys = read_keys(table, SectionKeys, place)
    table = table | {"columns": _for_each(keys.columns, keys.each, place)}
    if keys.subaccounts_of is None:
        return table
    if keys.like or keys.rolls_up:
        raise SpecError(f"{place}: 'subaccounts_of' stands for both 'like' and 'rolls_up', so leave those out.")
    if "subaccounts" not in spec:
        raise SpecError(f"{place}: 'subaccounts_of' needs a [subaccounts] table with their 'key' and 'columns'.")
    if keys.subaccounts_of not in spec["sections"]:
        advice = suggest(keys.subaccounts_of, spec["sections"])
        raise SpecError(f"{place}: 'subaccounts_of' names an unknown section '{keys.subaccounts_of}'{advice}")
    common = read_keys(spec["subaccounts"], SubaccountKeys, f"{place}: [subaccounts]")
    links = dict.fromkeys(("like", "rolls_up"), keys.subaccounts_of)
    return extend(links | {"columns": common.columns, "rename": common.rename}, table)


def _for_each(columns: dict[str, Toml], entries: dict[str, str], place: str) -> dict[str, Toml]:
    """A column with {} in its name is one column for each entry. One that is named in full changes its own."""
    written: dict[str, Toml] = {}
    for pattern, column in columns.items():
        if "{}" not in pattern:
            written.setdefault(pattern, {})
        elif not entries:
            raise SpecError(f"{place}: column '{pattern}' needs the section's 'each', to say what {{}} stands for.")
        else:
            for name, words in entries.items():
                written[pattern.replace("{}", name)] = _rewrite(column, partial(_put_entry, name=name, words=words))
    return extend(written, {name: column for name, column in columns.items() if "{}" not in name})


def _put_entry(key: str, text: str, *, name: str, words: str) -> str:
    """In a header, {} stands for an entry's words, and anywhere else for its name."""
    if key in ("header", "aliases"):
        return text.replace("{}", words)
    return text.replace("{}", name)


def _redirected_to_subaccounts(columns: dict[str, Toml], sections: dict[str, Toml]) -> dict[str, Toml]:
    """Borrowed rules that read a customer's section read its subaccounts' section instead, where it has one."""
    parts = {str(table["subaccounts_of"]): name for name, table in sections.items() if "subaccounts_of" in table}
    return _redirected(columns, parts)


def _redirected(columns: dict[str, Toml], sections: dict[str, str]) -> dict[str, Toml]:
    def redirect(key: str, text: str) -> str:
        if key not in _EXPRESSION_KEYS:
            return text
        return _SECTION_NAME.sub(lambda match: sections.get(match[0], match[0]), text)

    return {name: _rewrite(column, redirect) for name, column in columns.items()}


def _rewrite(value: Any, change: Callable[[str, str], str], key: str = "") -> Any:
    """`value` with each text in it changed, given the key that the text is under."""
    if isinstance(value, dict):
        return {name: _rewrite(inner, change, name) for name, inner in value.items()}
    if isinstance(value, list):
        return [_rewrite(inner, change, key) for inner in value]
    if isinstance(value, str):
        return change(key, value)
    return value


def _with_sums(columns: dict[str, Toml], section: SectionKeys, place: str) -> dict[str, Toml]:
    """The columns with the rules that `sums` stands for. Dollars add up as billed, and quantities as rounded."""
    columns = dict(columns)
    for table in section.sums:
        keys = read_keys(table, SumKeys, f"{place}.sums")
        for name in keys.columns:
            if name not in columns:
                raise SpecError(f"{place}: 'sums' names an unknown column '{name}'{suggest(name, columns)}")
            listed = read_keys(columns[name], ColumnKeys, f"{place}.columns.{name}")
            rule = {"formula": f"sum({keys.of}.{name})", "kind": "total" if listed.unit == "$" else "rounded"}
            rule |= {key: value for key, value in table.items() if key not in ("of", "columns")}
            rule |= {key: rule[key].replace("{}", name) for key in ("formula", "when") if key in rule}
            rules = [*listed.rules, rule] if keys.cross_check else [rule, *listed.rules]
            columns[name] = columns[name] | {"rules": rules}
    return columns


def _lend(column: Toml, borrower: SectionKeys, changes: Toml, *, same_report: bool) -> Toml:
    """A column as another section gets it: renamed, and without the rules that are not lent to it."""
    is_lent = partial(_is_lent, borrower=borrower, same_report=same_report)
    lent = dict(column)
    has_own_formula = bool(_FORMULA_KEYS & changes.keys())
    if has_own_formula or not is_lent(column):
        lent = {key: value for key, value in lent.items() if key not in _RULE_KEYS}
    if isinstance(column.get("rules"), list):
        lent["rules"] = [rule for rule in column["rules"] if is_lent(rule)]
    if isinstance(column.get("header"), str):
        for old, new in borrower.rename.items():
            lent["header"] = lent["header"].replace(old, new)
    return lent


def _is_lent(rule: object, *, borrower: SectionKeys, same_report: bool) -> bool:
    if not isinstance(rule, dict):
        # It is kept, to be refused with its place when the keys are read.
        return True
    lend = rule.get("lend", "always")
    if lend == "not_to_subaccounts":
        return borrower.rolls_up is None
    if lend == "in_report":
        return same_report
    return bool(lend == "always")
