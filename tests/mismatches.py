"""Ways to look at the mismatches of a run."""

from collections import Counter


def mismatches(run, severity=None, report=None):
    found = (each for each in run.findings if each.code == "mismatch")
    return [each for each in found if severity in (None, each.severity) and report in (None, each.report)]


def places(findings):
    return {(each.line, each.column) for each in findings}


def causes(run, report=None):
    """What each cause should have been, by its severity, line and column."""
    found = mismatches(run, report=report)
    return {(each.severity, each.line, each.column): each.expected for each in found if not each.knock_on}


def by_line_item(run):
    dollars = Counter()
    for each in run.findings:
        if each.counted and each.impact:
            dollars[each.line_item] += each.impact
    return dict(dollars)


def tallies(run, words):
    return [rule.cells for rule in run._result.rules if words in rule.formula]
