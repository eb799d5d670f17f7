"""Headers that a spec misses: matched to its columns by their words, and proved by making its formulas hold."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import islice, product

import numpy as np

from ...parsers.report import Numbers, ReportFile, Table
from ...specs import Column, Rule
from ..engine.context import Context, Frame
from ..engine.evaluator import Evaluator
from ..engine.judge import judge

_CANDIDATES = 8
_MOST_TRIALS = 5000
_TRIAL_ROWS = 48
_FEWEST_ROWS = 3
# An estimate's band is too wide to prove anything, so its typical gap must be within this share of the figure.
_NEAR = 0.1
_ALIKE_UNPROVED = 0.6
_FILLER = {"the", "of", "for", "total", "amount", "and"}


@dataclass(frozen=True)
class Alias:
    """`held` counts the rows on which a formula bears it out. With none, only its words speak for it."""

    section: str
    column: str
    header: str
    held: int


def _words(header: str) -> list[str]:
    return [word for word in re.findall(r"[a-z0-9]+", header.casefold()) if word not in _FILLER]


def likeness(header: str, column: Column) -> float:
    """From 0 to 1: how many of the words of either are in the other, in full, cut short or as initials."""
    return max(_likeness(_words(header), _words(spelling)) for spelling in (column.header, *column.aliases))


def _likeness(theirs: list[str], ours: list[str]) -> float:
    matched: set[int] = set()
    known = 0
    initials = "".join(word[0] for word in ours)
    for word in theirs:
        places = [at for at, our_word in enumerate(ours) if _is_same_word(word, our_word)][:1]
        if not places and len(word) > 1 and word in initials:
            places = list(range(initials.index(word), initials.index(word) + len(word)))
        matched.update(places)
        known += bool(places)
    return (known + len(matched)) / max(len(theirs) + len(ours), 1)


def _is_same_word(word: str, other: str) -> bool:
    if len(word) > 2 and (other.startswith(word) or word.startswith(other)):
        return True
    return word == other or (word[0] == other[0] and SequenceMatcher(None, word, other).ratio() > 0.8)


def find_aliases(report: ReportFile, context: Context) -> list[Alias]:
    """The report's tables gain the columns that are found, so that one alias can help to prove the next."""
    aliases: list[Alias] = []
    for table in (table for table in report.tables.values() if table.known and len(table)):
        frame = Frame(report, table)
        rules = [
            rule for rules in table.section.rules.values() for rule in rules if rule.span.covers(report.identity.date)
        ]
        for rule in sorted(rules, key=lambda rule: (not rule.recomputes, len(_missing_from(rule, table)))):
            if _missing_from(rule, table) and _strangers(table):
                aliases += _proved_by(rule, frame, context)
        aliases += _by_words(table)
    return aliases


def _strangers(table: Table) -> list[str]:
    return [name for name in table.columns if name.startswith("?") and table.headers[name]]


def _missing_from(rule: Rule, table: Table) -> list[str]:
    read = (
        address.column
        for address in sorted(rule.reads, key=str)
        if address.report is None and address.section == table.name
    )
    names = dict.fromkeys([rule.column, *read])
    columns = table.section.columns
    return [
        name for name in names if name not in table.columns and columns[name].type == "number" and not columns[name].own
    ]


def _with(table: Table, chosen: Mapping[str, str]) -> None:
    for name, stranger in chosen.items():
        table.columns[name], table.headers[name] = table.columns.pop(stranger), table.headers.pop(stranger)


def _proved_by(rule: Rule, frame: Frame, context: Context) -> Iterator[Alias]:
    table = frame.table
    scores = {
        (name, stranger): likeness(table.headers[stranger], table.section.columns[name])
        for name in _missing_from(rule, table)
        for stranger in _strangers(table)
        if isinstance(table.columns[stranger], Numbers) and np.nan_to_num(table.numbers(stranger).values).any()
    }
    choices: list[list[tuple[str, str | None]]] = []
    for name in _missing_from(rule, table):
        ranked = sorted((pair for pair in scores if pair[0] == name), key=lambda pair: -scores[pair])[:_CANDIDATES]
        choices.append([*ranked, (name, None)] if table.section.columns[name].absent_is_zero else [*ranked])
    trials = []
    for choice in islice(product(*choices), 20 * _MOST_TRIALS):
        chosen = {name: stranger for name, stranger in choice if stranger}
        if chosen and len(set(chosen.values())) == len(chosen):
            trials.append((sum(scores[pair] - 0.3 for pair in chosen.items()), chosen))
    results = []
    for words, chosen in sorted(trials, key=lambda trial: -trial[0])[:_MOST_TRIALS]:
        gap, held = _trial(rule, frame, chosen, context)
        if held:
            # Gaps that are within a few percent of each other prove alike, and the words decide.
            results.append((round(np.log2(gap + 1e-3)), -words, held, chosen))
            if gap < 1e-3:
                break
    if results:
        _, _, held, chosen = min(results, key=lambda result: result[:2])
        yield from [Alias(table.name, name, table.headers[stranger], held) for name, stranger in chosen.items()]
        _with(table, chosen)


@np.errstate(all="ignore")
def _trial(rule: Rule, frame: Frame, chosen: Mapping[str, str], context: Context) -> tuple[float, int]:
    """The typical gap as a share of the figure, and the rows on which the rule holds: none unless nearly all do."""
    table = frame.table
    trial = replace(table, columns=table.columns | {name: table.columns[stranger] for name, stranger in chosen.items()})
    printed = np.nan_to_num(trial.numbers(rule.column).values)
    rows = np.flatnonzero(printed)[:_TRIAL_ROWS]
    some, evaluate = Frame(frame.report, trial, rows), Evaluator(context)
    figures = evaluate.rule(rule, some)
    if figures.present.sum() < _FEWEST_ROWS:
        return 1, 0
    gap = float(np.median(np.abs(figures.value / printed[rows] - 1)[figures.present]))
    if not gap < _NEAR:
        return 1, 0
    agrees = int(judge(evaluate, rule, some).agrees.sum())
    return gap, agrees if agrees >= 0.9 * figures.present.sum() else 0


def _by_words(table: Table) -> Iterator[Alias]:
    """What no formula can prove: a label, a figure that no rule reads, or one that is zero on every row."""
    columns = table.section.columns
    read = {address.column for rules in table.section.rules.values() for rule in rules for address in rule.reads}
    pairs: list[tuple[float, str, str]] = []
    for stranger in _strangers(table):
        cells = table.columns[stranger]
        is_zero = isinstance(cells, Numbers) and not np.nan_to_num(cells.values).any()
        for name, column in columns.items():
            if name in table.columns or name.startswith("?") or column.own:
                continue
            is_provable = column.type == "number" and (name in read or name in table.section.rules) and not is_zero
            if not is_provable and (isinstance(cells, Numbers) or column.type != "number"):
                pairs.append((likeness(table.headers[stranger], column), name, stranger))
    for score, name, stranger in sorted(pairs, reverse=True):
        if score >= _ALIKE_UNPROVED and name not in table.columns and stranger in table.columns:
            yield Alias(table.name, name, table.headers[stranger], held=0)
            _with(table, {name: stranger})


def merged(aliases: Sequence[Alias]) -> list[Alias]:
    """Each once, with the rows of all the files."""
    held: dict[tuple[str, str, str], int] = {}
    for alias in aliases:
        place = (alias.section, alias.column, alias.header)
        held[place] = held.get(place, 0) + alias.held
    return [Alias(*place, count) for place, count in held.items()]
