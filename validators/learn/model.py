"""What was learned of each report."""

from dataclasses import dataclass

from ..findings.finding import Finding
from .aliases import Alias
from .rules import LearnedRule


@dataclass(frozen=True)
class LearnedSpec:
    """`text` is the spec, or None if the report has one and there is nothing to add. Then it only `extends` that one.

    `dollars_without_rule` are the headers of the dollar columns for which nothing was found. `files` were read, of
    those `given`. `left_out` says where the search was cut short.
    """

    report: str
    text: str | None
    extends: bool
    files: int
    given: int
    rules: tuple[LearnedRule, ...]
    aliases: tuple[Alias, ...]
    dollars_without_rule: tuple[str, ...]
    left_out: tuple[str, ...] = ()

    @property
    def file_name(self) -> str:
        return f"{self.report.lower()}{'-learned' if self.extends else ''}.toml"


@dataclass(frozen=True)
class Lessons:
    """`findings` are on the files that could not be read."""

    specs: tuple[LearnedSpec, ...]
    findings: tuple[Finding, ...]
