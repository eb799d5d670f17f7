"""How well formulas are learned: `python benchmarks/learning.py [REPORT...]`. Needs ISO-NE's samples in ../shared.

Each sample is renamed, so that no built-in spec applies. docs/developers/evidence.md gives the method.
"""

import argparse
import copy
import random
import re
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import tieout

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from formula_pages import Formula, Page, Row, Sample  # noqa: E402

FEWEST_ROWS = 8
SCALED_REPORT, SCALE = "SR_DALOCSUM", 100


@dataclass(frozen=True)
class PlantedError:
    section: int
    line: int
    column: str


class Trial:
    """One renamed sample, and a folder for the copies that are made of it."""

    def __init__(self, shared: Path, report: str, folder: Path) -> None:
        self.report, self.folder, self.page = report, folder, Page(shared, report)
        text = self.page.path.read_text(encoding="utf-8")
        self.sample = Sample(text.replace(f"{report}_", f"X{report}_")).recount()
        self.disagreeing = {line for line, _ in self.page.disagreements()}
        self.hours = dict(hours_of(self.sample))

    def write(self, sample: Sample) -> Path:
        return sample.write(Path(tempfile.mkdtemp(dir=self.folder)))

    def learn(self, sample: Sample) -> tuple[Path, float]:
        """The folder of the learned spec, and the CPU seconds that it took."""
        path, start = self.write(sample), time.process_time()
        tieout.learn(path, path.parent / "specs", jobs=1)
        return path.parent / "specs", time.process_time() - start

    def alarms(self, sample: Sample, specs: Path | None) -> set[tuple[int, str]]:
        """Lines and columns. With no `specs`, the file is held against its own patterns."""
        result = tieout.check(self.write(sample), learn=specs is None, specs=[specs] if specs else [], jobs=1)
        return {(finding.line, finding.column) for finding in result.findings if finding.code == "mismatch"}

    def is_tied(self, error: PlantedError, line: int, column: str) -> bool:
        """Whether a cell is of the same hour, under the same header but for a word such as Subaccount."""
        headers = {re.sub(r"Subaccount|Customer|Participant|\(.*|\W", "", header) for header in (column, error.column)}
        return len(headers) == 1 and line in self.hours and self.hours[line] == self.hours.get(error.line)

    def rows_with_a_figure(self, formula: Formula) -> list[Row]:
        rows = formula.tested_rows(self.sample)
        return [row for row in rows if row.number(formula.column) and row.line not in self.disagreeing]

    def errors(self, seed: int) -> list[PlantedError]:
        """One for each verified formula with enough rows, each on a row of its own while there are any."""
        choose, errors = random.Random(seed), []
        for formula in (listed for listed in self.page.formulas if listed.status == "Verified"):
            lines = [row.line for row in self.rows_with_a_figure(formula)]
            if len(lines) >= FEWEST_ROWS:
                free = [line for line in lines if all(line != error.line for error in errors)]
                errors.append(PlantedError(formula.section, choose.choice(free or lines), formula.column))
        return errors

    def with_errors(self, errors: Sequence[PlantedError]) -> Sample:
        """Each figure is raised by 1% of itself, and by 1 at least."""
        damaged = copy.deepcopy(self.sample)
        for error in errors:
            row = next(row for row in damaged.rows(error.section) if row.cells is damaged.records[error.line - 1])
            figure = row.number(error.column)
            row.add(error.column, max(Decimal(1), abs(figure) / 100).quantize(figure))
        return damaged


def in_copies(trial: Trial, errors: Sequence[PlantedError]) -> list[list[PlantedError]]:
    """A copy has at most one error on a row, and one for every ten rows of a section, or part of ten."""

    def fits(error: PlantedError, others: Sequence[PlantedError]) -> bool:
        beside = [other.line for other in others if other.section == error.section]
        return error.line not in beside and len(beside) < len(trial.sample.rows(error.section)) / 10

    copies: list[list[PlantedError]] = []
    for error in errors:
        free = next((copy for copy in copies if fits(error, copy)), None)
        if free is None:
            copies.append(free := [])
        free.append(error)
    return copies


def planted_errors(trial: Trial, specs: Path, seed: int, misses: list[str]) -> Counter[str]:
    """An error is found by a finding that the clean file lacks: on its row, or at the other end of a tie."""
    counts: Counter[str] = Counter()
    errors, in_clean_file = trial.errors(seed), trial.alarms(trial.sample, specs)
    # With the spec, one section is damaged at a time, so that no error is found through another section's.
    by_section = [[error for error in errors if error.section == at] for at in {planted.section for planted in errors}]
    copies = [("with the spec", specs, copy) for section in by_section for copy in in_copies(trial, section)]
    copies += [("alone", None, copy) for copy in in_copies(trial, errors)]
    for way, spec, planted in copies:
        alarms = trial.alarms(trial.with_errors(planted), spec) - in_clean_file
        for error in planted:
            if any(line == error.line for line, _ in alarms):
                counts.update([way, f"{way}, on its row"])
            elif any(trial.is_tied(error, *alarm) for alarm in alarms):
                counts[way] += 1
            else:
                misses.append(f"missed {way}: {error.column}, section {error.section}")
    return counts + Counter(planted=len(errors))


def hours_of(sample: Sample) -> Iterator[tuple[int, int]]:
    """The line and the hour of each row that has one."""
    lines = {id(cells): line for line, cells in enumerate(sample.records, 1)}
    sections = sum(cells[:1] == ["H"] for cells in sample.records) // 2
    for row in (row for section in range(1, sections + 1) for row in sample.rows(section)):
        hour = row["Trading Interval"].split(" ")[-1][:2] if "Trading Interval" in row.headers else ""
        if hour.isdigit():
            yield lines[id(row.cells)], int(hour)


def without_lines(sample: Sample, lines: set[int]) -> Sample:
    """Blank lines stand in their place, so that the others keep their numbers."""
    rest = Sample("")
    rest.records = [[] if line in lines else cells for line, cells in enumerate(sample.records, 1)]
    return rest.recount()


def false_alarms(trial: Trial, misses: list[str]) -> Counter[str]:
    """Rows without an hour stay in both halves, and are not counted."""
    odd = {line for line, hour in trial.hours.items() if hour % 2}
    even = {line for line, hour in trial.hours.items() if not hour % 2}
    if not odd or not even:
        return Counter()
    specs, _ = trial.learn(without_lines(trial.sample, even))
    counted = even - trial.disagreeing
    alarms = [alarm for alarm in trial.alarms(without_lines(trial.sample, odd), specs) if alarm[0] in counted]
    misses += [f"false alarms: {count} in {column}" for column, count in Counter(alarm[1] for alarm in alarms).items()]
    return Counter({"even rows": len(counted), "false alarms": len({line for line, _ in alarms})})


def scaled(sample: Sample) -> Sample:
    """Every row many times over, each time at another location."""
    larger, at = Sample(""), 0
    for cells in sample.records:
        if cells[:1] == ["H"]:
            at = next((place for place, cell in enumerate(cells) if cell.lower() == "location id"), at)
        if cells[:1] == ["D"]:
            larger.records += [[*cells[:at], f"{copy + 1}{cells[at]:0>5}", *cells[at + 1 :]] for copy in range(SCALE)]
        else:
            larger.records.append(cells)
    return larger.recount()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", nargs="*", metavar="REPORT")
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared")
    parser.add_argument("--seed", type=int, default=0, help="for the rows that are damaged")
    given = parser.parse_args()
    pages = sorted(path.stem for path in (given.shared / "isone/formulas").glob("*_*.md"))
    totals: Counter[str] = Counter()
    for report in given.reports or pages:
        with tempfile.TemporaryDirectory() as folder:
            trial, misses = Trial(given.shared, report, Path(folder)), []
            specs, seconds = trial.learn(trial.sample)
            counts = planted_errors(trial, specs, given.seed, misses) + false_alarms(trial, misses)
            print(f"{report}: learned in {seconds:.1f} s. {dict(counts)}", *misses, sep="\n  ", flush=True)
            if report == SCALED_REPORT:
                print(f"  {SCALE} times its rows: learned in {trial.learn(scaled(trial.sample))[1]:.1f} s")
        totals += counts
    catches = ("with the spec", "with the spec, on its row", "alone", "alone, on its row")
    for part, whole in (*((way, "planted") for way in catches), ("false alarms", "even rows")):
        print(f"{part}: {totals[part]} of {totals[whole]} {whole}, {totals[part] / max(totals[whole], 1):.2%}")


if __name__ == "__main__":
    main()
