import gc
import os
from functools import lru_cache
from pathlib import Path

import pytest
from formula_pages import Sample
from hypothesis import HealthCheck, settings
from toy_market import Toy

from tieout import check
from tieout.specs import Library, library

# Seeded, so that a run is repeatable; the engine's speed is for the benchmarks to measure.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# As the command line sets it. Collecting the tests would otherwise spend a quarter of its time on garbage.
gc.set_threshold(100_000)

ROOT = Path(__file__).parents[1]


def need(found, what):
    """Skip where something is absent. In CI that fails, unless a word of TIEOUT_TESTS_LACK is in `what`."""
    if found:
        return found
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
        return check([each.recount().write(tmp_path, day="06/03/2019") for each in samples], **options)

    return run


@lru_cache(32)
def _library(folders, _contents):
    return Library(folders)


def _contents_of(folder):
    """What a library that is given this folder, or this spec, could read."""
    path = Path(folder).absolute()
    files = [path, path.with_name("market.toml")] if path.is_file() else sorted(path.rglob("*.[tT][oO][mM][lL]"))
    return tuple((file, file.read_bytes()) for file in files if file.is_file())


@pytest.fixture(autouse=True)
def specs_compiled_once(monkeypatch):
    """Each command compiles a user's specs anew, which would be most of many tests' time. An edit is still seen."""
    monkeypatch.setattr(library, "Library", lambda folders: _library(tuple(folders), tuple(map(_contents_of, folders))))


@pytest.fixture
def toy(tmp_path):
    return Toy(tmp_path)
