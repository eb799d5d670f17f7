"""The labels in validators/stated_formulas.tsv, and how the rules read from a description compare with them."""

import csv
import random
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import pytest

UNPRINTED = "unprinted"


def labels():
    """By description, then by section number and header."""
    lines = (Path(__file__).parent / "validators/stated_formulas.tsv").read_text(encoding="utf-8").splitlines()
    by_description = defaultdict(lambda: defaultdict(list))
    for label in csv.DictReader((line for line in lines if line[0] != "#"), delimiter="\t", restval=""):
        columns = by_description[label["description"]]
        if label["header"]:
            columns[int(label["section"]), label["header"]].append(label)
    return {name: dict(columns) for name, columns in by_description.items()}


def path_of(shared, name):
    return shared / ("isone/documents/descriptions" if name.endswith(".pdf") else "sources") / name


@dataclass
class Score:
    """Columns, by what became of their statement."""

    right: list = field(default_factory=list)
    false: list = field(default_factory=list)
    missed: list = field(default_factory=list)
    unlisted: list = field(default_factory=list)


def score(draft, stated, labelled):
    numbers = {name: number for number, name in enumerate(draft.sections, 1)}

    def place(statement):
        return numbers[statement.section], draft.sections[statement.section].columns[statement.column]["header"]

    rules = defaultdict(list)
    for rule in stated.rules:
        rules[place(rule)].append(rule)
    result = Score()
    for column, its_rules in rules.items():
        expected = [label for label in labelled.get(column, ()) if label["formula"] != UNPRINTED]
        is_right = all(any(_agrees(rule, label, draft) for label in expected) for rule in its_rules)
        (result.right if is_right and len(its_rules) == len(expected) else result.false).append(column)
    listed = set(map(place, stated.not_understood))
    for column, its_labels in labelled.items():
        if column not in rules and its_labels[0]["formula"] != UNPRINTED:
            result.missed.append(column)
        if column not in rules and column not in listed:
            result.unlisted.append(column)
    return result


def _agrees(rule, label, draft):
    """A rule may be more careful than its label, with further conditions or by waiting for a file, but not less."""
    if label["doubt"] and not rule.is_open:
        return False
    conditions = _in_headers(rule.keys.get("when", ""), rule.section, draft).casefold().split(" and ")
    if not set(filter(None, label["when"].casefold().split(" and "))) <= set(conditions):
        return False
    formulas = (rule.formula, *rule.variants) if rule.is_open else (rule.formula,)
    expected = pytest.approx(_values(label["formula"]))
    return any(_values(_in_headers(formula, rule.section, draft)) == expected for formula in formulas)


def _in_headers(formula, section, draft):
    def header(match):
        if match[1]:
            return (
                f"[{list(draft.sections).index(match[1]) + 1}:{draft.sections[match[1]].columns[match[2]]['header']}]"
            )
        keys = draft.sections[section].columns.get(match[2])
        return f"[{keys['header']}]" if keys else match[0]

    formula = re.sub(r"by=\[(.*?)\]", lambda match: "by=" + match[1].replace(",", ""), formula)
    return re.sub(r"\b(?:([a-z_]\w*)\.)?([a-z_]\w*)\b", header, formula)


def _values(formula):
    """On random figures. A sum or a lookup of other rows is one figure."""
    figure = r"(?:sum|lookup)\((?:\[.*?\]|[^()])*\)|\[.*?\]"
    return [
        eval(re.sub(figure, lambda match, trial=trial: f"({_figure(match[0], trial)})", formula)) for trial in range(20)
    ]


def _figure(name, trial):
    return random.Random(f"{name.casefold()} {trial}").uniform(-50, 50)
