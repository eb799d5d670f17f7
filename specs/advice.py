"""What `specs lint` says of a spec that loads."""

from collections.abc import Iterator

from . import Spec

_MOST_LISTED = 5


def advice(spec: Spec) -> Iterator[str]:
    """What would load, but may not do what its author hopes."""
    if not spec.rules:
        yield "it has no formula, so no figure will be checked."
    for section in spec.sections.values():
        if not section.key and not section.single_row and spec.layout != "worksheet":
            yield f"sections.{section.name} has no key, so duplicates are not found and versions cannot be matched."
    yield from _on_sources(spec)


def _on_sources(spec: Spec) -> Iterator[str]:
    unsourced = sorted({f"{rule.section}.{rule.column}" for rule in spec.rules if not rule.source})
    if len(unsourced) > _MOST_LISTED:
        unsourced = [*unsourced[:_MOST_LISTED], "..."]
    if unsourced:
        yield f"no source is given for {', '.join(unsourced)}. A dispute cites it."
