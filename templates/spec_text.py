"""Specs for a reader: the list, one spec in full, advice on a user's, and the catalogue."""

from collections import Counter
from collections.abc import Iterator
from typing import get_args

from ..specs import Column, Library, Section, Spec
from ..specs.model import Basis, Rule
from ..specs.wording import in_words
from ..validators.check.counts import describe_rule


def _bases(spec: Spec) -> list[int]:
    counts = Counter(rule.basis for rule in spec.rules)
    return [counts[basis] for basis in get_args(Basis)]


def listing(library: Library) -> Iterator[str]:
    specs = sorted(map(library.spec, library.reports), key=lambda spec: (spec.iso, spec.report))
    width = max(len(spec.report) for spec in specs)
    for spec in specs:
        own = " (yours)" if spec.report in library.own_reports else ""
        yield f"{spec.report:<{width}}  {spec.iso:<15}  {spec.title}{own}"


def in_full(spec: Spec) -> Iterator[str]:
    yield f"{spec.report}: {spec.title}"
    seen = "confirmed by a real file" if spec.confirmed else "not confirmed by a real file"
    yield "; ".join(filter(None, (spec.iso, f"{spec.layout} layout", str(spec.span), seen)))
    yield from filter(None, (spec.notes, f"File: {spec.path}"))
    for name, setting in spec.parameters.items():
        values = ", ".join(f"{value:f} {span}".strip() for span, value in setting.values)
        yield f"Parameter {name}: {setting.title}" + (f" ({values})" if values else "")
    for item in spec.line_items:
        names = item.columns or filter(None, [item.change])
        columns = " + ".join(spec.sections[item.section].columns[name].header for name in names)
        share = "" if item.whole else "part of "
        yield f"Bills {share}{item.name}: {columns}"
    for section in spec.sections.values():
        yield ""
        yield from _section_lines(spec, section)


def _section_lines(spec: Spec, section: Section) -> Iterator[str]:
    heading = f"[{section.name}]"
    if section.key:
        heading += "  key: " + ", ".join(section.columns[name].header for name in section.key)
    yield heading
    yield from (f"  {line}" for line in section.note.splitlines())
    for column in section.columns.values():
        yield f"  {column.header}  ({column.name}: {', '.join(_traits(column))})"
        if column.note:
            yield f"      {column.note}"
        for rule in section.rules.get(column.name, []):
            yield from _rule_lines(spec, rule)


def _traits(column: Column) -> Iterator[str]:
    if column.type == "number":
        yield column.unit or "number"
        yield f"{column.decimals} decimals"
    else:
        yield column.type
    if column.exact:
        yield "exact"
    if column.limits is not None:
        yield f"from {column.limits.least:f} to {column.limits.most:f}"
        if column.limits.inferred:
            yield "limits inferred"
    if column.inferred:
        yield "header inferred"
    if column.own:
        yield "from own data"


def _rule_lines(spec: Spec, rule: Rule) -> Iterator[str]:
    about = describe_rule(spec, rule)
    sign = {"estimate": "about ", "range": ""}.get(rule.kind, "= ")
    yield f"      {sign}{about.formula}"
    if rule.words:
        yield f"      {sign}{in_words(rule.formula)}"
    yield f"        {rule.basis}: {rule.source}".rstrip(": ")
    if rule.allowance and not rule.rollup:
        yield f"        allowance {about.allowance}"


def catalogue(library: Library) -> str:
    lines = [
        "# Catalogue",
        "",
        "Generated from the specs by `tieout specs catalogue`. `tieout specs show REPORT` gives a report's columns and",
        "formulas. The three counts are rules by [basis](judging.md#basis), with subaccount totals included.",
        "*Confirmed* means that a file or worked example from the ISO has been checked against the spec.",
    ]
    specs = [library.spec(report) for report in library.reports]
    counts = Counter(spec.iso for spec in specs)
    for iso in sorted(counts, key=lambda iso: (-counts[iso], iso)):
        of_market = [spec for spec in specs if spec.iso == iso]
        lines += ["", f"## {iso}", ""]
        lines.append("| Report | Title | Dates | Documented | Observed | Inferred | Confirmed | Reads | Bills |")
        lines.append("|---|---|---|--:|--:|--:|---|---|---|")
        lines += [_catalogue_row(spec) for spec in of_market]
        lines.append("")
        lines += [f"- **{spec.report}.** {spec.notes}" for spec in of_market if spec.notes]
    return "\n".join(lines).rstrip() + "\n"


def _catalogue_row(spec: Spec) -> str:
    line_items = [item.name if item.whole else f"{item.name} (part)" for item in spec.line_items]
    cells = [
        spec.report,
        spec.title,
        str(spec.span) or "any",
        *map(str, _bases(spec)),
        "yes" if spec.confirmed else "no",
        ", ".join(sorted(spec.partners)),
        ", ".join(dict.fromkeys(line_items)),
    ]
    return f"| {' | '.join(cells)} |"
