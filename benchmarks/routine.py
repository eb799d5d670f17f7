"""The routine on a year of reports: a first run, one with a new day, `costs`, `close`, and the cache."""

import os
import shutil
import statistics
import sys
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import Measure, measure_once, measure_unwatched

TIEOUT = [sys.executable, "-m", "tieout"]


def report_routine(reports: Path, repeats: int) -> None:
    """The last `repeats` days arrive one at a time. The cold run and `ledger` are on the whole of `reports`."""
    by_day: dict[str, list[Path]] = {}
    for report in reports.iterdir():
        by_day.setdefault(report.name.split("_")[-2], []).append(report)
    days = [by_day[day] for day in sorted(by_day)]
    # Reading the files also brings them into the disk cache.
    unpacked = sum(len(report.read_bytes()) for report in reports.iterdir())
    # Beside the reports, so that they can be linked and need not be copied.
    with TemporaryDirectory(dir=reports.parent) as scratch:
        root = Path(scratch)
        (root / "downloads").mkdir()
        (root / "tieout.toml").touch()
        run = ([*TIEOUT, "run", "--workspace", root], 0)
        _download([report for day in days[:-repeats] for report in day], root)
        measure_unwatched(run)
        new_days = []
        for day in days[-repeats:]:
            _download(day, root)
            new_days.append(measure_unwatched(run))
        cache = sum(file.stat().st_size for file in (root / ".tieout").rglob("*") if file.is_file())
        # The last day's month may be cut short, so the one before it is taken.
        last = datetime.strptime(max(by_day)[:6], "%Y%m")
        month, before = (f"{last - timedelta(days):%Y-%m}" for days in (1, 40))
        costs = ([*TIEOUT, "costs", "--workspace", root, "--month", month, "--against", before, "--by", "asset"], 0)
        close = ([*TIEOUT, "close", month, "--workspace", root], 0)
        warm = {"costs": measure_unwatched(costs), "close": measure_unwatched(close)}
        shutil.rmtree(root / ".tieout")
        cold, ledger = measure_once([run, ([*TIEOUT, "ledger", reports, "--html", root / "ledger.html"], 0)])
    seconds = statistics.median(measure.seconds for measure in new_days)
    new_day = Measure(seconds, statistics.median(measure.cpu_seconds for measure in new_days), 0)
    print(f"- `run` with one new day, to a cold one: {_against(new_day, cold)}; target 0.1")
    for name, measure in warm.items():
        print(f"- `{name}` on a warm year, to a cold `run`: {_against(measure, cold)}; target 0.2")
    print(f"- A cold `run`, to `ledger`: {_against(cold, ledger)}; target 1.3")
    print(f"- Peak memory: {cold.megabytes:.0f} MB for a cold `run`, {ledger.megabytes:.0f} MB for `ledger`")
    print(f"- The cache: {cache / 1e6:.1f} MB, for {unpacked / 1e6:.0f} MB of reports")


def _download(reports: list[Path], root: Path) -> None:
    for report in reports:
        os.link(report, root / "downloads" / report.name)


def _against(ours: Measure, other: Measure) -> str:
    ratios = f"{ours.seconds / other.seconds:.3f} (CPU {ours.cpu_seconds / other.cpu_seconds:.3f})"
    return f"{ours.seconds:.2f} s to {other.seconds:.2f} s, a ratio of {ratios}"
