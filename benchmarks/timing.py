"""The time and memory of whole processes. Needs Linux, for its memory figures."""

import resource
import statistics
import subprocess
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

# A command's arguments, and the exit code that it must give.
Command = tuple[Sequence[object], int]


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


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _run(command: Command, *, watch_every: float | None) -> Measure:
    """One run. Its memory is known only if it is watched, which takes a little of the machine."""
    arguments, exit_code = list(map(str, command[0])), command[1]
    peaks: dict[int, int] = {}
    start, cpu_start = time.perf_counter(), _cpu_seconds()
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL) as process:
        while watch_every and process.poll() is None:
            peaks.update(_peaks(process.pid))
            time.sleep(watch_every)
    if process.returncode != exit_code:
        raise SystemExit(f"{' '.join(arguments)} exited with {process.returncode}, not {exit_code}")
    return Measure(time.perf_counter() - start, _cpu_seconds() - cpu_start, sum(peaks.values()) / 1024)


def measure(commands: Sequence[Command], repeats: int) -> list[Measure]:
    """Each command's median times, after a run that warms the disk cache and is watched for memory.

    They take turns, so that a machine whose speed drifts favours none of them.
    """
    memory = [_run(command, watch_every=0.005).megabytes for command in commands]
    rounds = [[_run(command, watch_every=None) for command in commands] for _ in range(repeats)]
    measures = []
    for runs, megabytes in zip(zip(*rounds, strict=True), memory, strict=True):
        seconds = statistics.median(run.seconds for run in runs)
        measures.append(Measure(seconds, statistics.median(run.cpu_seconds for run in runs), megabytes))
    return measures


def measure_once(commands: Sequence[Command]) -> list[Measure]:
    """For commands so long that one run of each must give both its time and its memory."""
    return [_run(command, watch_every=0.03) for command in commands]


def measure_unwatched(command: Command) -> Measure:
    """For a command that is not the same work when it is run again. Its memory is not measured."""
    return _run(command, watch_every=None)
