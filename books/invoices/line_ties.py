"""From the tie of a group of lines to a tie for each."""

from collections.abc import Iterator
from dataclasses import replace

from .groups import LineGroup
from .model import Tie


def for_each_line(tie: Tie, group: LineGroup) -> Iterator[Tie]:
    """The last line answers for the group, and so comes last. The others tie, unless it was not checked."""
    for line in group.lines[:-1]:
        if tie.outcome == "not_checked":
            its_own = tie.if_whole and replace(
                tie.if_whole, line=line, expected=line.amount, parts=(), billed_unseen=()
            )
            yield replace(tie, line=line, billed_before=None, if_whole=its_own, answered_by=tie.line.line)
            continue
        yield Tie(
            line,
            tie.invoice,
            "reversed" if tie.outcome == "reversed" else "tied",
            line_item=tie.line_item,
            first=tie.first,
            last=tie.last,
            sign=tie.sign,
            expected=line.amount,
            resettlement=tie.resettlement,
            remark=f"tied together with line {tie.line.line}",
        )
    yield tie
