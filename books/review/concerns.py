"""What a finding means for the routine: a decision, a file to download again, less coverage, or nothing."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal

from ...specs import Library
from ...validators.findings.codes import CODES
from ...validators.findings.finding import Finding
from ...validators.findings.result import FileSummary
from .model import Concern

_NOT_TAKEN = ("no_spec", "unreadable", "ambiguous")


class Concerns:
    """`files` are the run's, by path. `named` are the paths that were asked for, such as a further folder.

    `own` are the files of own data, and `invoices` those that were given as invoices or look like one.
    """

    def __init__(
        self,
        files: Mapping[str, FileSummary],
        library: Library,
        *,
        named: Collection[str],
        own: Collection[str],
        invoices: Collection[str],
    ) -> None:
        self._files, self._own, self._expected = files, set(own), {*named, *invoices}
        self._names = [re.compile(market.mis.file_name, re.IGNORECASE) for market in library.markets if market.mis]

    def of(self, finding: Finding) -> Concern:
        code, file = CODES[finding.code], self._files.get(finding.file)
        if finding.file in self._own and not code.only_coverage:
            return "decision"
        if finding.code in _NOT_TAKEN and not self._is_the_isos(finding.file):
            return "stray"
        if code.only_coverage or finding.code == "no_spec":
            return "coverage"
        if finding.severity != "error" or finding.impact:
            return "decision"
        is_broken = file is not None and file.status in ("cut_off", "unreadable")
        return "damage" if is_broken or code.leaves_unread or code.spoils_total else "decision"

    def _is_the_isos(self, path: str) -> bool:
        """By what it says that it is or, if it cannot be read, by its name."""
        file = self._files.get(path)
        if path in self._expected or (file is not None and file.report):
            return True
        return any(name.search(path) for name in self._names)


def is_small(finding: Finding, threshold: Decimal) -> bool:
    """Whether it is known to be worth less. One with no figure may be worth any amount."""
    if finding.why_not_priced:
        return False
    if finding.impact is None:
        # A wrong figure that moves no bill is worth nothing, but a missing row is of unknown size.
        return threshold > 0 and finding.difference is not None
    return abs(finding.impact) < threshold
