"""What came of importing a description, and of holding it against files."""

from dataclasses import dataclass, field
from typing import Literal

from ....parsers.descriptions.model import Description
from ....parsers.problems import InputError
from ..rules import LearnedRule
from .formulas.model import StatedRules

# The first line of an imported spec, by which it is known later.
IMPORTED = "Imported from a description"


@dataclass(frozen=True)
class TriedRule:
    """A stated formula, held against files. `held` counts only the rows whose figure is not zero.

    `formula` is the one that held, which may be the stated one with another sign or scale.
    """

    header: str
    formula: str
    outcome: Literal["documented", "inferred", "dropped"]
    held: int
    failed: int


@dataclass
class FileEvidence:
    """What so many `files` showed. `corrections` say which guesses at types, units and keys they put right."""

    files: int
    corrections: list[str] = field(default_factory=list)
    tried: list[TriedRule] = field(default_factory=list)
    learned: list[LearnedRule] = field(default_factory=list)


@dataclass(frozen=True)
class ImportedSpec:
    """`text` is None if the report has a spec from which nothing differs. `differences` are those from that spec."""

    description: Description
    file_name: str
    text: str | None
    extends: bool
    stated: StatedRules
    differences: tuple[str, ...]
    evidence: FileEvidence | None


@dataclass(frozen=True)
class Imports:
    """`refusals` are the files that were neither a description nor a report."""

    specs: tuple[ImportedSpec, ...]
    refusals: tuple[InputError, ...]


@dataclass(frozen=True)
class SettledSpec:
    """What files have shown of a spec that was imported earlier, as the `text` of a file that extends it."""

    report: str
    path: str
    text: str
    evidence: FileEvidence
