import gc
import os
from pathlib import Path

import pytest
from formula_pages import Sample
from hypothesis import HealthCheck, settings
from toy_market import Toy

from tieout import check

# Seeded, so that a run is repeatable; the engine's speed is for the benchmarks to measure.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# As the command line sets it. Collecting the tests would otherwise spend a quarter of its time on garbage.
gc.set_threshold(100_000)

ROOT = Path(__file__).parents[1]


def need(present, what):
    """Skip where something is absent. In CI that fails, unless a word of TIEOUT_TESTS_LACK is in `what`."""
    if present:
        return present
    is_excused = any(word in what for word in os.environ.get("TIEOUT_TESTS_LACK", "").split())
    if os.environ.get("CI") and not is_excused:
        pytest.fail(f"needs {what}")
    return pytest.skip(f"needs {what}")


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    need((folder / "isone/samples").is_dir(), "the ISOs' own files in ../shared")
    return folder


@pytest.fixture
def sample(shared):
    def read(report):
        (path,) = shared.glob(f"isone/*/{report.lower()}_*")
        return Sample(path.read_text(encoding="utf-8"))

    return read


@pytest.fixture
def together(tmp_path):
    """Check edited samples as one customer's reports of one day."""

    def run(*samples, **options):
        return check([sample.recount().write(tmp_path, day="06/03/2019") for sample in samples], **options)

    return run


@pytest.fixture
def toy(tmp_path):
    return Toy(tmp_path)
