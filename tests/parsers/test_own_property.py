"""However a series is written, its one real difference has the same dollars, or none and a message that says why."""

import os

import pytest
from meter_files import ASSET, draw, rows_in, unsaid
from metered import codes, five_minute_report, hourly_reports, loads
from support import text_of, write

import tieout

# OWN_DATA_SEEDS=0:5000 tries more.
SEEDS = range(*map(int, os.environ.get("OWN_DATA_SEEDS", "0:45").split(":")))
# Rare forms, each of which once had the wrong dollars or the wrong advice.
RARE = (96, 172, 238, 418, 510, 621, 2029)
DOUBTS = {"own_sign", "own_scale", "own_shift"}


class Reports:
    """Each set is written once."""

    def __init__(self, folder):
        self.folder, self.written = folder, {}

    def of(self, form):
        return [path for day in form.days for path in self._of_day(form.report, form.shape, day)]

    def _of_day(self, report, shape, day):
        if (report, shape, day) not in self.written:
            if report == "hourly":
                paths = hourly_reports(self.folder / shape, day, {ASSET: loads(day, shape)})
            else:
                paths = five_minute_report(self.folder / shape, day, shape)
            self.written[report, shape, day] = paths
        return self.written[report, shape, day]


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    return Reports(tmp_path_factory.mktemp("reports"))


def settings_in(advice):
    """What a user has who takes this advice."""
    settings = {}
    for step in advice:
        table = settings if step.series is None else settings.setdefault("series", {}).setdefault(step.series, {})
        table[step.setting] = step.value
    assert settings
    return settings


def outcome(form, paths, own):
    """How the right dollars were reached: "read", "doubted" or "refused". Fails on any other dollars."""

    def shadow(settings):
        return tieout.shadow(paths, own, own_settings=settings, jobs=1)

    def assert_right(result):
        # Hours of the night on which both sides are zero may fall on another day unseen.
        harmless = {"own_unmatched"} if form.shape == "solar" and form.hidden else set()
        assert (result.net_impact, set(codes(result)) - harmless) == (form.dollars, {"own_differs"}), str(result)

    result, truth = shadow({}), unsaid(form)
    if not truth or "own_differs" in codes(result):
        assert_right(result)
        return "read"

    assert (result.net_impact, result.unconfirmed_impact) == (0, 0), str(result)
    assert result.exit_code != 0
    doubts = [each for each in result.findings if each.code in DOUBTS]
    advised = {step.setting for doubt in doubts[:1] for step in doubt.advice}
    if "as_is" not in advised or len(advised) == 1:
        # The message cannot know the answer, but it names a setting that the user has to give.
        said = " ".join(f"{each.message} {each.why_not_priced}" for each in result.findings)
        assert any(key in advised or f"{key} = " in said for key in truth), said
        assert_right(shadow(truth))
        return "refused"

    (doubt,) = doubts
    is_so = [step for step in doubt.advice if step.setting != "as_is"]
    as_it_stands = [step for step in doubt.advice if step.setting == "as_is"]
    followed = shadow(settings_in(is_so))
    hides_another = truth.keys() & {"counted", "minutes"} or "own_day_rejected" in codes(result)
    if hides_another and "own_differs" not in codes(followed):
        # With the intervals themselves misread, one message cannot name every cause.
        assert (followed.net_impact, followed.unpriced > 0) == (0, True)
        followed = shadow(truth)
    assert_right(followed)
    claimed = shadow(settings_in(as_it_stands))
    assert not DOUBTS & set(codes(claimed))
    assert "own_differs" in codes(claimed)
    return "doubted"


@pytest.mark.parametrize("seed", sorted({*SEEDS, *RARE}))
def test_one_difference_has_the_same_dollars_in_every_form(reports, tmp_path, seed):
    form = draw(seed)
    outcome(form, reports.of(form), write(tmp_path / "own.csv", text_of(rows_in(form))))
