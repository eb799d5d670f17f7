"""The keys that only an estimate's spec has, and what its columns are for."""

from .errors import SpecError, known
from .formula import Gather, walk
from .keys import Toml, read_keys
from .model import BilledTogether, Column, PublicPrice, Section, Spec
from .schema import BilledTogetherKeys, PublicPriceKeys


def public_price(table: Toml | None, place: str) -> PublicPrice | None:
    if table is None:
        return None
    keys = read_keys(table, PublicPriceKeys, f"{place}.price")
    return PublicPrice(keys.timeframe, keys.at, keys.variant, keys.other_than, keys.component)


def billed_together(table: Toml, path: str) -> BilledTogether:
    keys = read_keys(table, BilledTogetherKeys, f"{path}: billed_together")
    return BilledTogether(keys.name, tuple(keys.line_items), tuple(keys.kinds), tuple(keys.later_kinds))


def place_columns(section: Section) -> list[Column]:
    """The key, less its time: one location, or the two ends of a path."""
    return [section.columns[name] for name in section.key if name != section.time]


def asset_column(section: Section) -> Column | None:
    """The finest of the columns that tell positions at one location apart, which is the last. A path has none."""
    if not section.told_apart_by or len(place_columns(section)) != 1:
        return None
    return section.columns[section.told_apart_by[-1]]


def own_columns(section: Section) -> list[Column]:
    """The figures that the customer gives."""
    figures = (column for column in section.columns.values() if column.type == "number")
    return [column for column in figures if column.price is None and column.name not in section.rules]


def is_of_terms(spec: Spec) -> bool:
    """Whether an estimate is of term tables. If not, it is the market's estimate of energy."""
    return any(section.term for section in spec.sections.values())


def given_columns(section: Section) -> list[Column]:
    """Those that a term table may have."""
    columns = (column for column in section.columns.values() if column.name not in section.rules)
    return [column for column in columns if column.price is None and column.counts is None]


def is_required(column: Column) -> bool:
    return not (column.optional or column.absent_is_zero or column.rate)


def check_estimate_keys(spec: Spec) -> None:
    """Raises SpecError for an estimate that could not be worked out, or for its keys in any other spec."""
    if spec.layout != "estimate":
        columns = (column for section in spec.sections.values() for column in section.columns.values())
        if (
            spec.leaves_out
            or spec.billed_together
            or spec.in_place_of
            or is_of_terms(spec)
            or any(item.may_be_cut for item in spec.line_items)
            or any(column.price or column.near or column.wherever or column.rate or column.counts for column in columns)
        ):
            raise SpecError(f"{spec.path}: it has keys, such as 'price', that go with layout = \"estimate\".")
        return
    if not spec.line_items:
        raise SpecError(f"{spec.path}: an estimate needs [[line_items]], to say which columns are its dollars.")
    for item in spec.line_items:
        if item.when is not None or len(item.columns) != 1 or item.columns[0] not in spec.sections[item.section].rules:
            raise SpecError(f"{spec.path}: line_items: in an estimate, each is one column that has a formula.")
    for name in (name for together in spec.billed_together for name in together.line_items):
        if not spec.bills(name):
            raise SpecError(f"{spec.path}: billed_together: there is no line item '{name}'.")
    for section in spec.sections.values():
        place = f"{spec.path}: sections.{section.name}"
        if is_of_terms(spec):
            _check_term(spec, section, place)
        else:
            _check_positions(section, place)
        _check_section(section, place)


def _check_positions(section: Section, place: str) -> None:
    if section.time not in section.key or not place_columns(section):
        raise SpecError(f"{place}: in an estimate, the key is an hour or interval and one or more locations.")
    for column in section.columns.values():
        if column.rate or column.counts or (column.price and column.price.component != "price"):
            raise SpecError(f"{place}.columns.{column.name}: 'rate', 'counts' and 'component' go with a 'term'.")


def _check_term(spec: Spec, section: Section, place: str) -> None:
    term = section.term
    if term is None or section.time is not None:
        raise SpecError(f"{place}: if one section has a 'term', each has one, and none has a column of times.")
    if not any(is_required(column) and column.type == "number" for column in given_columns(section)):
        raise SpecError(f"{place}: a table is known by its headers, so it needs a figure that cannot be left out.")
    if term.class_in is not None:
        texts = [column.name for column in given_columns(section) if column.type == "text" and is_required(column)]
        known([term.class_in], texts, f"{place}.term.class_in", "required text column")
        if spec.market.on_peak is None or not term.classes or not all(term.classes.values()):
            raise SpecError(f"{place}.term: 'class_in' needs the words for its 'classes', and a market with [on_peak].")
    for column in section.columns.values():
        here = f"{place}.columns.{column.name}"
        if column.price and (term.every != "hour" or section.columns.get(column.price.at, column).optional):
            raise SpecError(f'{here}: a public price needs every = "hour", and a place that cannot be left out.')
        if column.rate and column.rate.by:
            known([column.rate.by], section.key, f"{here}.rate.by", "column in the key")


def _check_section(section: Section, place: str) -> None:
    places = [column.name for column in place_columns(section)]
    own = [column.name for column in own_columns(section)]
    prices = [column.name for column in section.columns.values() if column.price]
    for column in section.columns.values():
        here = f"{place}.columns.{column.name}"
        if column.price is not None and column.price.at not in places:
            raise SpecError(f"{here}: 'at' must name a location in the key: {', '.join(places)}.")
        if column.near is not None and column.near not in own:
            raise SpecError(f"{here}: 'near' must name another of the customer's figures: {', '.join(own)}.")
        if column.wherever is not None and column.wherever not in prices:
            raise SpecError(f"{here}: 'wherever' must name a column of public prices: {', '.join(prices)}.")
    for name, (rule, *others) in section.rules.items():
        gathers = (node for part in (rule.formula, rule.when) if part for node in walk(part))
        reads_elsewhere = any(isinstance(node, Gather) and node.section != section.name for node in gathers)
        reads_amounts = any(read.report or read.column in section.rules for read in rule.reads)
        if others or not rule.recomputes or reads_elsewhere or reads_amounts:
            raise SpecError(
                f"{place}.columns.{name}: an amount has one formula, of its section's quantities and prices."
            )
