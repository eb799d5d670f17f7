"""Whatever is done to a workspace and its cache, a run gives what it would with no cache.

TIEOUT_SEEDS=50 tries fifty more seeds.
"""

import os
import re
import shutil
import zipfile
from datetime import timedelta
from random import Random

import pytest
from cached_folder import entries, files_read, folder_with, outcome
from simulator import FAULTS, more_seeds, simulate, write_folder
from support import write

MOST_REPORTS = 10
# Each changes what a report's figures come to.
SPECS = {
    "SD_RTLOAD": 'sections.assets.columns.load.formula = "reading + {number}"',
    "SR_DALOCSUM": 'sections.customer.columns.net_interchange.formula = "adjusted_load + {number}"',
    "SR_RTLOCSUM": 'sections.customer.columns.energy_price.at_least = "100{number}"',
}
MARKET = 'name = "ISO-NE"\n[clock]\ntimezone = "{timezone}"\n'


class Desk:
    """A workspace with part of a simulated history. Each method in CHANGES does one thing to it."""

    def __init__(self, seed, scratch):
        self.rng = rng = Random(seed)
        history = simulate(seed, rng.choice([None, *FAULTS]))
        self.issued = write_folder(history, scratch / "history")
        self.customers = [customer.id for customer in history.customers]
        self.days = sorted({stamp.date() for run in history.runs for stamp in run.stamps.values()})
        # By customer and day, so that versions and partners meet.
        reports = sorted(self.issued.reports.iterdir(), key=lambda path: path.name.split("_")[2:])
        # A five-minute report would only make it slower.
        reports = [path for path in reports if "5MIN" not in path.name]
        self.arriving = [*reports[:MOST_REPORTS], *sorted(self.issued.invoices.iterdir())[:3]]
        self.root = folder_with(scratch / "desk", rng.sample(self.arriving, len(self.arriving) * 2 // 3))
        self.as_of, self.earlier = None, {}

    def inputs(self):
        return sorted(path for name in ("downloads", "own") for path in (self.root / name).rglob("*") if path.is_file())

    def some(self, paths, most=1):
        return self.rng.sample(paths, min(len(paths), self.rng.randint(1, most)))

    def add_files(self):
        for path in self.some(self.arriving, 4):
            write(self.root / "downloads" / self.rng.choice(["", "again"]) / path.name, path.read_bytes())

    def remove_files(self):
        for path in self.some(self.inputs(), 2):
            path.unlink()

    def rename_a_file(self):
        for path in self.some(self.inputs()):
            path.rename(path.with_name(f"{self.rng.randrange(99)} {self.rng.choice([path.name, 'saved.csv'])}"))

    def swap_two_files(self):
        paths = self.some(self.inputs(), 3)
        for path, content in zip(paths, [path.read_bytes() for path in reversed(paths)], strict=True):
            self._rewrite(path, content)

    def edit_figures_unseen(self):
        for path in self.some(self.inputs(), 6):
            content = bytearray(path.read_bytes())
            for digit in self.some(list(re.finditer(rb"\d(?=\.\d)", content)), 20):
                content[digit.start()] = ord(str((int(digit[0]) + 1) % 10))
            self._rewrite(path, bytes(content))

    def cut_a_file_off(self):
        for path in self.some(self.inputs()):
            self._rewrite(path, path.read_bytes()[: self.rng.randint(0, path.stat().st_size)])

    def undo_the_edits(self):
        for name, content in self.earlier.items():
            write(self.root / name, content)

    def _rewrite(self, path, content):
        status = path.stat()
        self.earlier.setdefault(path.relative_to(self.root), path.read_bytes())
        path.write_bytes(content)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))

    def zip_files(self):
        loose = [path for path in self.inputs() if path.name != "saved.zip"]
        with zipfile.ZipFile(self.root / "downloads/saved.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for path in self.some(loose, 6):
                archive.write(path, path.relative_to(self.root))
                path.unlink()

    def give_or_take_meters(self):
        meters = self.root / "own/meters.csv"
        if meters.exists():
            meters.unlink()
        else:
            shutil.copy(self.issued.meters, meters)

    def change_settings(self):
        choices = [
            "include_inferred = true",
            f'customer = "{self.rng.choice(self.customers)}"',
            'invoice_sign = "credit"',
            self.rng.choice(['own.sign = "reversed"', 'own.unit = "kWh"', "own.shift_minutes = 60"]),
            "zones.501 = 4001",
        ]
        factor = f"parameters.demand_reduction_loss_factor = {self.rng.randint(100, 199) / 100}"
        write(self.root / "tieout.toml", "\n".join(["jobs = 1", factor, *self.some(choices, 2)]))

    def edit_specs(self):
        shutil.rmtree(self.root / "specs", ignore_errors=True)
        for report in self.rng.sample(list(SPECS), 2):
            change = SPECS[report].format(number=self.rng.randrange(3))
            write(self.root / f"specs/{report}.toml", f'extends = "{report}"\n{change}')
        if self.rng.random() < 0.4:
            timezone = self.rng.choice(["Pacific/Honolulu", "Asia/Tokyo"])
            write(self.root / "specs/market.toml", MARKET.format(timezone=timezone))

    def go_back_in_time(self):
        self.as_of = self.rng.choice([None, self.rng.choice(self.days[:8]) + timedelta(self.rng.randint(-1, 1))])

    def move_the_folder(self):
        self.root = self.root.rename(self.root.with_name(f"{self.root.name}x"))

    def damage_entries(self):
        for path in self.some(entries(self.root), 4):
            content = bytearray(path.read_bytes() or b" ")
            content[self.rng.randrange(len(content))] ^= 1 << self.rng.randrange(8)
            path.write_bytes(content)

    def cut_entries_off(self):
        for path in self.some(entries(self.root), 4):
            path.write_bytes(path.read_bytes()[: self.rng.randint(0, path.stat().st_size)])

    def swap_entries(self):
        paths = entries(self.root)
        for path, content in zip(
            paths, self.rng.sample([path.read_bytes() for path in paths], len(paths)), strict=True
        ):
            path.write_bytes(content)

    def delete_entries(self):
        for path in self.some(entries(self.root), 6):
            path.unlink()


CHANGES = [name for name in vars(Desk) if not name.startswith("_") and name not in ("inputs", "some")]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 4, *more_seeds()])
def test_a_run_always_equals_one_with_no_cache(seed, tmp_path):
    desk = Desk(seed, tmp_path)
    outcome(desk.root)
    # One at a time, or a change that outdates every entry would hide another. Every kind comes for each seed.
    changes = [*CHANGES, "edit_figures_unseen", "edit_specs", "change_settings"]
    desk.rng.shuffle(changes)
    reads_saved = 0
    for step, change in enumerate(changes):
        getattr(desk, change)()
        with files_read() as without:
            expected = outcome(desk.root, desk.as_of, cache=None)
        with files_read() as with_cache:
            assert outcome(desk.root, desk.as_of) == expected, f"step {step}, after {change}"
        # A spec that is refused would leave nothing to compare.
        assert isinstance(expected, dict) or expected.startswith("no report is for customer")
        reads_saved += len(without) - len(with_cache)
    assert reads_saved > 0
