"""Time whole processes: `python benchmarks/run.py [WORKLOAD...]`. Needs Linux, for its memory figures."""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import generate
from routine import report_routine
from timing import Command, Measure, measure, measure_once

TIEOUT = [sys.executable, "-m", "tieout"]
SCRIPT = [sys.executable, str(Path(__file__).with_name("baseline.py"))]

INPUTS: Mapping[str, Callable[[Path], object]] = {
    "tenth": lambda path: generate.day_ahead(path, generate.FIRST_DAY, 750),
    "large": lambda path: generate.day_ahead(path, generate.FIRST_DAY, 7500),
    "excel": lambda path: generate.day_ahead(path, generate.FIRST_DAY, 7500, excel=True),
    "wrong": lambda path: generate.day_ahead(path, generate.FIRST_DAY, 7500, wrong=True),
    "resettled": lambda path: generate.day_ahead(path, generate.FIRST_DAY, 7500, resettled=True),
    "five-minute": lambda path: generate.five_minute(path, generate.FIRST_DAY, 625),
    "year": lambda path: generate.archive(path, 365, 40),
    "decade": lambda path: generate.archive(path, 3650, 40),
    "small": lambda path: generate.day_ahead(path, generate.FIRST_DAY, 20),
    "six-a-day": lambda path: generate.six_a_day(path, 365),
    "report-as-csv": lambda path: generate.day_ahead(path, generate.FIRST_DAY, 600),
    "report-as-xlsx": lambda path: generate.workbook(path, 1, 600),
    "10-sheets": lambda path: generate.workbook(path, 10, 2),
    "100-sheets": lambda path: generate.workbook(path, 100, 2),
    "hourly-month": lambda path: generate.hourly_month(path, 100),
    "five-minute-month": lambda path: generate.five_minute_month(path, 100),
    "assets.csv": lambda path: generate.meter_file(path, 100, "Asset ID", "Load Reading"),
    "invoice.csv": generate.invoice,
    "table": generate.table,
    "copied-specs": lambda path: generate.copied_specs(path, 400),
    "table-specs": lambda path: generate.table_specs(path, 400),
    "one-table-spec": lambda path: generate.table_specs(path, 1),
    "locations.csv": lambda path: generate.meter_file(path, 100, "Location ID", "Revenue Metered Load"),
}


@dataclass(frozen=True)
class Run:
    """One of Tieout's commands, or the pandas "script", on some of the `INPUTS`. Its options name more of them."""

    command: str
    inputs: tuple[str, ...]
    own: str | None = None
    invoice: str | None = None
    specs: str | None = None
    exit_code: int = 0


@dataclass(frozen=True)
class Workload:
    """A run, and the one that takes turns with it, if any. One that is `long` is run only once."""

    label: str
    run: Run
    against: Run | None = None
    target: float | None = None
    long: bool = False


def check(name: str, exit_code: int = 0) -> Run:
    return Run("check", (name,), exit_code=exit_code)


WORKLOADS = {
    "workbook": Workload(
        "A 5 MB report as xlsx, to the same as CSV", check("report-as-xlsx"), check("report-as-csv"), 4
    ),
    "sheets": Workload("100 sheets, to 10", check("100-sheets"), check("10-sheets"), 10),
    "large": Workload("One large file, to the script", check("large"), Run("script", ("large",)), 0.50),
    "year": Workload("365 files, to the script", check("year"), Run("script", ("year",)), 0.27),
    "ledger": Workload(
        "`ledger` on a year of six reports a day, to `check`",
        Run("ledger", ("six-a-day",)),
        check("six-a-day"),
        target=1.3,
        long=True,
    ),
    "ledger-month": Workload(
        "`ledger` on a month with 100 meters and an invoice, to `check`",
        Run("ledger", ("hourly-month",), own="assets.csv", invoice="invoice.csv", exit_code=1),
        check("hourly-month"),
        target=1.4,
    ),
    "specs": Workload(
        "One small file with 400 large specs, to none",
        Run("check", ("small",), specs="copied-specs"),
        check("small"),
        target=1.5,
    ),
    "table-specs": Workload(
        "One small table with 400 tables' specs, to only its own",
        Run("check", ("table",), specs="table-specs"),
        Run("check", ("table",), specs="one-table-spec"),
        target=1.5,
    ),
    "decade": Workload("3,650 files", check("decade"), long=True),
    "tenth": Workload("A tenth of the large file", check("tenth")),
    "five-minute": Workload("A five-minute report", check("five-minute")),
    "excel": Workload("The large file, saved by Excel", check("excel")),
    "wrong": Workload("The large file, every row wrong", check("wrong", exit_code=1)),
    "diff": Workload("`diff` of two large files, 1% changed", Run("diff", ("large", "resettled"), exit_code=1)),
    "small": Workload("One small file", check("small")),
    "meters-hourly": Workload(
        "`shadow` on a month of 100 meters, to `check`: hourly reports",
        Run("shadow", ("hourly-month",), own="assets.csv", exit_code=1),
        check("hourly-month"),
    ),
    "meters-five-minute": Workload(
        "`shadow` on a month of 100 meters, to `check`: five-minute reports",
        Run("shadow", ("five-minute-month",), own="locations.csv", exit_code=1),
        check("five-minute-month"),
    ),
}
# Each label, with the larger workload and the smaller.
GROWTH = (
    ("Ten times the rows", "large", "tenth"),
    ("Ten times the files", "decade", "year"),
    ("Every row wrong", "wrong", "large"),
)
NAMES = [*WORKLOADS, "routine", "help"]
HEADERS = ["Workload", "MB read", "Seconds", "Peak MB", "Other's seconds", "Other's MB", "CPU ratio", "Ratio", "Target"]


def written(folder: Path, name: str) -> Path:
    """An input, written if it is not there. It takes its name only once it is complete."""
    if not (folder / name).exists():
        folder.mkdir(parents=True, exist_ok=True)
        INPUTS[name](folder / f"partial-{name}")
        (folder / f"partial-{name}").rename(folder / name)
    return folder / name


def command_of(run: Run, folder: Path) -> Command:
    paths = [written(folder, name) for name in run.inputs]
    if run.command == "script":
        return [*SCRIPT, *paths], run.exit_code
    options: list[object] = ["--html", folder / "out.html"]
    for option, name in (("--own", run.own), ("--invoice", run.invoice), ("--specs", run.specs)):
        if name:
            options += [option, written(folder, name)]
    return [*TIEOUT, run.command, *paths, *options], run.exit_code


def measure_workload(workload: Workload, folder: Path, repeats: int) -> Measure:
    """Print the workload's row, and return the measure of its first run."""
    commands = [command_of(run, folder) for run in (workload.run, workload.against) if run]
    # Reading the files also brings them into the disk cache.
    size = sum(len(file.read_bytes()) for name in workload.run.inputs for file in (folder / name).iterdir())
    ours, *others = measure_once(commands) if workload.long else measure(commands, repeats)
    cells = [workload.label, f"{size / 1e6:.1f}", f"{ours.seconds:.2f}", f"{ours.megabytes:.0f}"]
    for other in others:
        cells += [f"{other.seconds:.2f}", f"{other.megabytes:.0f}", f"{ours.cpu_seconds / other.cpu_seconds:.2f}"]
        cells += [f"{ours.seconds / other.seconds:.2f}", f"{workload.target or ''}"]
    cells += [""] * (len(HEADERS) - len(cells))
    print(f"| {' | '.join(cells)} |", flush=True)
    return ours


def report(folder: Path, names: Sequence[str], repeats: int) -> None:
    print(f"| {' | '.join(HEADERS)} |\n|---|{'--:|' * (len(HEADERS) - 1)}")
    measures = {name: measure_workload(WORKLOADS[name], folder, repeats) for name in WORKLOADS if name in names}
    print()
    for label, larger, smaller in GROWTH:
        if larger in measures and smaller in measures:
            time_ratio = measures[larger].seconds / measures[smaller].seconds
            memory_ratio = measures[larger].megabytes / measures[smaller].megabytes
            print(f"- {label}: {time_ratio:.1f} times the time, {memory_ratio:.2f} times the memory")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="WORKLOAD", help=f"only these, of: {', '.join(NAMES)}")
    parser.add_argument("--folder", type=Path, help="keep the generated files here, and use them again")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in NAMES]:
        parser.error(f"no workload is called {unknown[0]}. Choose from {', '.join(NAMES)}")
    names = options.names or NAMES
    print(f"{len(os.sched_getaffinity(0))} cores, Python {sys.version.split()[0]}\n")
    # Installing compiles Tieout's modules, as it did pandas's. In a checkout, a first run must be allowed to.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as scratch:
        report(options.folder or Path(scratch), names, options.repeats)
        if "routine" in names:
            report_routine(written(options.folder or Path(scratch), "six-a-day"), options.repeats)
    if "help" in names:
        (start_up,) = measure([([*TIEOUT, "--help"], 0)], 3 * options.repeats)
        print(f"- `tieout --help`: {start_up.seconds:.2f} s")


if __name__ == "__main__":
    main()
