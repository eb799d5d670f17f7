"""Time whole processes: `python benchmarks/run.py [WORKLOAD...]`. Needs Linux, for its memory figures."""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import generate

TIEOUT = [sys.executable, "-m", "tieout"]
SCRIPT = [sys.executable, str(Path(__file__).with_name("baseline.py"))]


@dataclass(frozen=True)
class Measure:
    """`cpu_seconds` are those of a process and its workers, in user and in system mode."""

    seconds: float
    cpu_seconds: float
    megabytes: float


def _peaks(pid: int) -> Iterator[tuple[int, int]]:
    """The peak resident kilobytes of a process and of each of its descendants."""
    try:
        status = Path(f"/proc/{pid}/status").read_text()
        children = [
            child for task in Path(f"/proc/{pid}/task").iterdir() for child in (task / "children").read_text().split()
        ]
        yield pid, int(status.partition("VmHWM:")[2].split()[0])
    except (OSError, IndexError):
        return
    for child in children:
        yield from _peaks(int(child))


def _megabytes(arguments: Sequence[str]) -> float:
    peaks: dict[int, int] = {}
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peaks.update(_peaks(process.pid))
            time.sleep(0.005)
    return sum(peaks.values()) / 1024


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _seconds(arguments: Sequence[str], exit_code: int) -> tuple[float, float]:
    """On the clock, and of CPU."""
    start, cpu_start = time.perf_counter(), _cpu_seconds()
    code = subprocess.run(arguments, stdout=subprocess.DEVNULL).returncode
    if code != exit_code:
        raise SystemExit(f"{' '.join(arguments)} exited with {code}, not {exit_code}")
    return time.perf_counter() - start, _cpu_seconds() - cpu_start


def measure(commands: Sequence[tuple[Sequence[object], int]], repeats: int) -> list[Measure]:
    """Each command's median times, after a run that warms the disk cache and is watched for memory.

    Each comes with its exit code. They take turns, so that a machine whose speed drifts favours none of them.
    """
    runs = [(list(map(str, command)), exit_code) for command, exit_code in commands]
    memory = [_megabytes(arguments) for arguments, _ in runs]
    rounds = [[_seconds(*run) for run in runs] for _ in range(repeats)]
    measures = []
    for timings, megabytes in zip(zip(*rounds, strict=True), memory, strict=True):
        seconds, cpu_seconds = map(statistics.median, zip(*timings, strict=True))
        measures.append(Measure(seconds, cpu_seconds, megabytes))
    return measures


def derived_cells(command: Sequence[object]) -> int:
    output = subprocess.run([*map(str, command), "--json", "-"], capture_output=True).stdout
    return sum(sum(file["cells"].values()) for file in json.loads(output)["files"])


@dataclass(frozen=True)
class Workload:
    """A command on some of the `INPUTS`. If it is `scripted`, the pandas script takes turns with it."""

    label: str
    inputs: Sequence[str]
    command: str = "check"
    exit_code: int = 0
    scripted: bool = False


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
    "hourly-month": lambda path: generate.hourly_month(path, 100),
    "five-minute-month": lambda path: generate.five_minute_month(path, 100),
    "assets.csv": lambda path: generate.meter_file(path, 100, "Asset ID", "Load Reading"),
    "locations.csv": lambda path: generate.meter_file(path, 100, "Location ID", "Revenue Metered Load"),
}
REPORT_WORKLOADS = {
    "large": Workload("one large file, 7,500 locations", ["large"], scripted=True),
    "tenth": Workload("a tenth of it", ["tenth"]),
    "year": Workload("365 files, 40 locations", ["year"], scripted=True),
    "decade": Workload("3,650 files", ["decade"]),
    "five-minute": Workload("a five-minute report", ["five-minute"]),
    "excel": Workload("the large file, saved by Excel", ["excel"]),
    "wrong": Workload("the large file, every row wrong", ["wrong"], exit_code=1),
    "diff": Workload("diff of two large files, 1% changed", ["large", "resettled"], "diff", exit_code=1),
    "small": Workload("one small file", ["small"]),
}
# A month of five-minute readings for 100 meters. The inputs are the reports and the meter file.
METER_WORKLOADS = {
    "meters-hourly": Workload("hourly, 100 assets", ["hourly-month", "assets.csv"], "shadow", exit_code=1),
    "meters-five-minute": Workload(
        "five-minute, 100 locations", ["five-minute-month", "locations.csv"], "shadow", exit_code=1
    ),
}
NAMES = [*REPORT_WORKLOADS, *METER_WORKLOADS, "help"]


def written(folder: Path, name: str) -> Path:
    """An input, written if it is not there. It takes its name only once it is complete."""
    if not (folder / name).exists():
        folder.mkdir(parents=True, exist_ok=True)
        INPUTS[name](folder / f"partial-{name}")
        (folder / f"partial-{name}").rename(folder / name)
    return folder / name


def _size(folders: Sequence[Path]) -> float:
    return sum(file.stat().st_size for folder in folders for file in folder.iterdir()) / 1e6


def report(folder: Path, names: Sequence[str], repeats: int) -> None:
    print(
        "| workload | MB read | seconds | to the script | peak MB | script's seconds | script's MB | million cells/s |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    found: dict[str, Measure] = {}
    for name in names:
        workload = REPORT_WORKLOADS[name]
        paths = [written(folder, each) for each in workload.inputs]
        run = [*TIEOUT, workload.command, *paths]
        commands = [([*run, "--html", folder / "out.html"], workload.exit_code)]
        if workload.scripted:
            commands.append(([*SCRIPT, paths[0]], 0))
        ours, *script = measure(commands, 1 if name == "decade" else repeats)
        found[name] = ours
        ratio, theirs = "", " | "
        if script:
            ratio = f"{ours.seconds / script[0].seconds:.2f}"
            theirs = f"{script[0].seconds:.2f} | {script[0].megabytes:.0f}"
        cells = derived_cells([*TIEOUT, "check", written(folder, "large")] if name == "wrong" else run)
        print(
            f"| {workload.label} | {_size(paths):.1f} | {ours.seconds:.2f} | {ratio} | {ours.megabytes:.0f} "
            f"| {theirs} | {cells / ours.seconds / 1e6:.1f} |",
            flush=True,
        )
    print()
    for label, larger, smaller in (
        ("Ten times the rows", "large", "tenth"),
        ("Ten times the files", "decade", "year"),
        ("Every row wrong", "wrong", "large"),
    ):
        if larger in found and smaller in found:
            time_ratio = found[larger].seconds / found[smaller].seconds
            memory_ratio = found[larger].megabytes / found[smaller].megabytes
            print(f"- {label}: {time_ratio:.1f} times the time, {memory_ratio:.2f} times the memory")


def report_meters(folder: Path, names: Sequence[str], repeats: int) -> None:
    """`shadow` against `check` on the same reports."""
    print("\n| reports | their MB | command | seconds | to check | CPU seconds | to check | peak MB |")
    print("|---|--:|---|--:|--:|--:|--:|--:|")
    for name in names:
        workload = METER_WORKLOADS[name]
        reports, meters = (written(folder, each) for each in workload.inputs)
        given = [reports, "--html", folder / "out.html"]
        shadow_run = [*TIEOUT, workload.command, *given, "--own", meters]
        check, shadow = measure([([*TIEOUT, "check", *given], 0), (shadow_run, workload.exit_code)], repeats)
        print(
            f"| {workload.label} | {_size([reports]):.1f} | `check` | {check.seconds:.2f} | "
            f"| {check.cpu_seconds:.2f} | | {check.megabytes:.0f} |\n"
            f"| | | `shadow` | {shadow.seconds:.2f} | {shadow.seconds / check.seconds:.2f} "
            f"| {shadow.cpu_seconds:.2f} | {shadow.cpu_seconds / check.cpu_seconds:.2f} | {shadow.megabytes:.0f} |",
            flush=True,
        )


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
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        for workloads, print_table in ((REPORT_WORKLOADS, report), (METER_WORKLOADS, report_meters)):
            if chosen := [name for name in workloads if name in names]:
                print_table(folder, chosen, options.repeats)
    if "help" in names:
        (start_up,) = measure([([*TIEOUT, "--help"], 0)], 3 * options.repeats)
        print(f"\n`tieout --help`: {start_up.seconds:.2f} s")


if __name__ == "__main__":
    main()
