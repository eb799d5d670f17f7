"""Saying things once: a spec that extends another, and a section that borrows another's columns."""

from collections.abc import Callable

from .errors import SpecError, suggest
from .schema import ColumnKeys, RuleKeys, SectionKeys, SumKeys, Toml, read_keys

_RULE_KEYS = frozenset(RuleKeys.__struct_encode_fields__) - {"from", "before"}
_FORMULA_KEYS = frozenset({"formula", "between", "at_least"})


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


def borrow(report: str, name: str, toml_of: Callable[[str], Toml], place: str, trail: tuple[str, ...] = ()) -> Toml:
    """A section's table with the columns of the section that it is `like` written out."""
    here = f"{report}.{name}"
    if here in trail:
        raise SpecError(f"{place}: sections borrow from each other in a circle: {' -> '.join((*trail, here))}.")
    sections = toml_of(report).get("sections", {})
    if name not in sections:
        raise SpecError(f"{place}: 'like' names an unknown section '{name}'{suggest(name, sections)}")
    table: Toml = sections[name]
    keys = read_keys(table, SectionKeys, place)
    if keys.like is None:
        return table | {"columns": _with_sums(keys.columns, keys, place)}
    other_report, _, other_name = keys.like.rpartition(".")
    model = borrow(other_report or report, other_name, toml_of, place, (*trail, here))
    lent = model.get("columns", {})
    for dropped in keys.without:
        if dropped not in lent:
            raise SpecError(f"{place}: 'without' names an unknown column '{dropped}'{suggest(dropped, lent)}")
    columns = {
        column: _lend(entry, keys, keys.columns.get(column, {}), same_report=not other_report)
        for column, entry in lent.items()
        if column not in keys.without
    }
    # A section's own columns come first, as the subaccount's ID and name do in the reports.
    own_first = {column: {} for column in keys.columns if column not in columns} | columns
    inherited = {key: model[key] for key in ("blank", "day", "key") if key in model}
    return inherited | table | {"columns": _with_sums(extend(own_first, keys.columns), keys, place)}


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
            columns[name] = columns[name] | {"rules": [*listed.rules, rule]}
    return columns


def _lend(column: Toml, borrower: SectionKeys, changes: Toml, *, same_report: bool) -> Toml:
    """A column as another section gets it: renamed, and without the rules that are not lent to it."""

    def wanted(rule: Toml) -> bool:
        return rule.get("lend", "always") in ("always", "in_report" if same_report else None)

    def renamed(header: str) -> str:
        for old, new in borrower.rename.items():
            header = header.replace(old, new)
        return header

    lent = dict(column)
    if not wanted(column) or _FORMULA_KEYS & changes.keys():
        lent = {key: value for key, value in lent.items() if key not in _RULE_KEYS}
    if isinstance(column.get("rules"), list):
        lent["rules"] = [rule for rule in column["rules"] if not isinstance(rule, dict) or wanted(rule)]
    if isinstance(column.get("header"), str):
        lent["header"] = renamed(column["header"])
    return lent
