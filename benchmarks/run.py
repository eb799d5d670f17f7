"""Time whole processes against the pandas script: `python benchmarks/run.py`. Needs Linux, for its memory figures."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import generate

TIEOUT = [sys.executable, "-m", "tieout"]
SCRIPT = [sys.executable, str(Path(__file__).with_name("baseline.py"))]


@dataclass(frozen=True)
class Measure:
    seconds: float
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


def _seconds(arguments: Sequence[str], exit_code: int) -> float:
    start = time.perf_counter()
    code = subprocess.run(arguments, stdout=subprocess.DEVNULL).returncode
    if code != exit_code:
        raise SystemExit(f"{' '.join(arguments)} exited with {code}, not {exit_code}")
    return time.perf_counter() - start


def measure(commands: Sequence[Sequence[object]], exit_code: int, repeats: int) -> list[Measure]:
    """Each command's median time, after a run that warms the disk cache and is watched for memory.

    The commands take turns, so that a machine whose speed drifts favours none of them.
    """
    runs = [list(map(str, command)) for command in commands]
    memory = list(map(_megabytes, runs))
    rounds = [[_seconds(run, exit_code) for run in runs] for _ in range(repeats)]
    return list(map(Measure, map(statistics.median, zip(*rounds, strict=True)), memory))


def derived_cells(command: Sequence[object]) -> int:
    output = subprocess.run([*map(str, command), "--json", "-"], capture_output=True).stdout
    return sum(sum(file["cells"].values()) for file in json.loads(output)["files"])


def write_files(folder: Path) -> None:
    day = generate.FIRST_DAY
    generate.day_ahead(folder / "tenth", day, 750)
    generate.day_ahead(folder / "large", day, 7500)
    generate.day_ahead(folder / "excel", day, 7500, excel=True)
    generate.day_ahead(folder / "wrong", day, 7500, wrong=True)
    generate.day_ahead(folder / "resettled", day, 7500, resettled=True)
    generate.five_minute(folder / "five-minute", day, 625)
    generate.archive(folder / "year", 365, 40)
    generate.archive(folder / "decade", 3650, 40)
    generate.day_ahead(folder / "small", day, 20)


def report(folder: Path, repeats: int) -> None:
    print(
        "| workload | MB read | seconds | to the script | peak MB | script's seconds | script's MB | million cells/s |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    found: dict[str, Measure] = {}
    for label, command, names, code, scripted in (
        ("one large file, 7,500 locations", "check", ["large"], 0, True),
        ("a tenth of it", "check", ["tenth"], 0, False),
        ("365 files, 40 locations", "check", ["year"], 0, True),
        ("3,650 files", "check", ["decade"], 0, False),
        ("a five-minute report", "check", ["five-minute"], 0, False),
        ("the large file, saved by Excel", "check", ["excel"], 0, False),
        ("the large file, every row wrong", "check", ["wrong"], 1, False),
        ("diff of two large files, 1% changed", "diff", ["large", "resettled"], 1, False),
        ("one small file", "check", ["small"], 0, False),
    ):
        paths = [folder / name for name in names]
        run = [*TIEOUT, command, *paths]
        commands = [[*run, "--html", folder / "out.html"], *([[*SCRIPT, paths[0]]] if scripted else [])]
        ours, *script = measure(commands, code, 1 if "decade" in names else repeats)
        found[names[-1]] = ours
        size = sum(file.stat().st_size for path in paths for file in path.iterdir()) / 1e6
        ratio, theirs = (
            (f"{ours.seconds / script[0].seconds:.2f}", f"{script[0].seconds:.2f} | {script[0].megabytes:.0f}")
            if script
            else ("", " | ")
        )
        rate = derived_cells([*TIEOUT, "check", folder / "large"] if "wrong" in names else run) / ours.seconds / 1e6
        print(
            f"| {label} | {size:.1f} | {ours.seconds:.2f} | {ratio} | {ours.megabytes:.0f} | {theirs} | {rate:.1f} |",
            flush=True,
        )
    print(f"\n- `tieout --help`: {measure([[*TIEOUT, '--help']], 0, 3 * repeats)[0].seconds:.2f} s")
    for label, larger, smaller in (
        ("Ten times the rows", "large", "tenth"),
        ("Ten times the files", "decade", "year"),
        ("Every row wrong", "wrong", "large"),
    ):
        time_ratio, memory_ratio = (
            getattr(found[larger], name) / getattr(found[smaller], name) for name in ("seconds", "megabytes")
        )
        print(f"- {label}: {time_ratio:.1f} times the time, {memory_ratio:.2f} times the memory")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="keep the 1.6 GB of generated files here, and use them again")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    print(f"{len(os.sched_getaffinity(0))} cores, Python {sys.version.split()[0]}\n")
    with tempfile.TemporaryDirectory() as scratch:
        home = options.folder or Path(scratch)
        if not (home / "small").exists():
            write_files(home)
        report(home, options.repeats)
