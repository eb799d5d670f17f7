"""What can be wrong with a file: a fault that stops it being read, or one that is reported beside its figures."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from ..specs import TieoutError
from ..specs.headers import id_key

Severity = Literal["error", "warning", "note"]


class InputError(TieoutError):
    """A file that cannot be read. `foreign` is set when it is plainly no report, such as a PDF."""

    def __init__(
        self, path: str, cause: str, line: int | None = None, *, code: str = "unreadable", foreign: bool = False
    ) -> None:
        super().__init__(path, cause, line)
        self.path, self.cause, self.line, self.code, self.foreign = path, cause, line, code, foreign

    def __str__(self) -> str:
        return f"{self.path}{f':{self.line}' if self.line else ''}: {self.cause}"


@dataclass(frozen=True)
class Advice:
    """A setting that would settle a finding. Those with the same `when` are one choice, and are taken together.

    `setting` is a key of the own data's settings, or `invoice_sign`. `series` is the name that it is stated for, and
    None for all. `when` says in words what must be true, as "your file is so".
    """

    setting: str
    value: str | float | bool
    series: str | None
    when: str


@dataclass(frozen=True)
class Problem:
    """`column` is the header as the file spells it, and `row` the position in the section.

    `about` tells apart problems of one code on one place, and is part of the finding's id: give it the name of the
    thing concerned, never a line, an amount or a sentence. With it, `row` gives the id only its day.
    """

    code: str
    severity: Severity
    line: int | None
    message: str
    section: str | None = None
    column: str | None = None
    row: int | None = None
    other_lines: tuple[int, ...] = ()
    about: str = ""
    advice: tuple[Advice, ...] = ()


def row_holding(cells: Iterable[str]) -> str:
    """For `Problem.about`, where a row has no key that could be read. It is part of ids, so it must not change."""
    return ",".join(id_key(cell) for cell in cells if cell.strip())


def quoted(text: str) -> str:
    """Text from a file, short enough for a message."""
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


def plural(count: int, noun: str, nouns: str = "") -> str:
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"
