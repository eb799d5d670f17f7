"""A term that is zero throughout the ISO's samples is not observed, whatever the formula around it."""

from collections import defaultdict

import numpy as np

from tieout.parsers.reader import read_one
from tieout.specs import library_of
from tieout.specs.formula import addresses


def columns_with_figures(shared, library):
    """By report: each section and column that is not zero on some row of a sample."""
    found = defaultdict(set)
    for folder in ("samples", "rebuilt", "current"):
        for path in (
            path for path in (shared / "isone" / folder).iterdir() if path.name.upper().startswith(("S", "T"))
        ):
            report = read_one(str(path), library)
            for table in report.tables.values():
                for name, cells in table.columns.items():
                    if not hasattr(cells, "values") or np.nan_to_num(cells.values).any():
                        found[report.identity.report].add((table.name, name))
    return found


def test_no_observed_rule_is_firm_on_a_term_that_was_always_zero(shared):
    library = library_of(())
    seen = columns_with_figures(shared, library)
    unguarded = set()
    for report in (report for report in seen if report in library):
        spec = library.spec(report)
        for rule in (rule for rule in spec.rules if rule.basis == "observed"):
            guarded = set(addresses(rule.when, (None, rule.section))) if rule.when else set()
            for term in set(addresses(rule.formula, (None, rule.section))) - guarded:
                source = library.spec(term.report or report)
                # A subaccount's section repeats the customer's formulas, so the evidence of either serves both.
                section = source.sections[term.section]
                alike = {each.name for each in source.sections.values() if each.rolls_up == section.name}
                places = {(each, term.column) for each in (section.name, section.rolls_up, *alike)}
                if source.report in seen and not places & seen[source.report]:
                    unguarded.add((source.report, section.rolls_up or section.name, term.column))
    assert len(seen) >= 13
    assert not unguarded, "\n".join(map(str, sorted(unguarded)))
