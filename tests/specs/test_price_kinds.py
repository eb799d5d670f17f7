"""A price file must prove what it is: no spec takes another's file, whatever the file is called."""

from datetime import UTC, date

import openpyxl
import pytest
from price_samples import (
    EASTERN,
    PACIFIC,
    SAMPLES,
    caiso_intervals,
    miso_real_time,
    nyiso,
    nyiso_export,
    pjm,
    reworded,
)
from support import cli, write
from test_prices import CLOCK_CHANGES, day_of, faults, prices

from tieout import check
from tieout.parsers.containers.sources import Opener, Source
from tieout.parsers.problems import InputError
from tieout.parsers.reader import identify, read_one
from tieout.specs import Library, SpecError

LIBRARY = Library()
PRICE_SPECS = [report for report in LIBRARY.reports if "prices" in LIBRARY.toml(report)]
# Nothing but the name tells these apart, so one that is given the other's name cannot be found out.
TWINS = [{"NYISO_DA_LBMP", "NYISO_RT_HOURLY_LBMP"}, {"MISO_RT_LMP", "MISO_RT_LMP_PRELIM"}]
REAL = {
    "caiso/20261025_20261025_PRC_INTVL_LMP_RTM_20261026_20_16_14_v1.csv": "CAISO_RT_LMP",
    "miso/20260926_rt_lmp_final.csv": "MISO_RT_LMP",
    "miso/20261001_rt_lmp_prelim.csv": "MISO_RT_LMP_PRELIM",
    "nyiso/20240310realtime_zone.csv": "NYISO_RT_LBMP",
    "nyiso/20240310rtlbmp_zone.csv": "NYISO_RT_HOURLY_LBMP",
    "nyiso/20240715damlbmp_zone.csv": "NYISO_DA_LBMP",
    "nyiso/20240715rtlbmp_zone.csv": "NYISO_RT_HOURLY_LBMP",
    "nyiso/OASIS_Day-Ahead_Market_Zonal_LBMP.csv": "NYISO_DA_LBMP_EXPORT",
    "pjm/rt_fivemin_hrl_lmps.csv": "PJM_RT_5MIN_LMP",
    "spp/DA-LMP-SL-202202010100.csv": "SPP_DA_LMP",
    "spp/spp_DA-LMP-SL-202606040100_sample.csv": "SPP_DA_LMP",
}


def saved(folder, sample, name=None):
    return write(folder / (name or sample[0]), "\n".join(sample[1]) + "\n")


def taken_for(path, library=LIBRARY):
    """The spec that reads the file, or None if it is refused."""
    try:
        spec = read_one(str(path), library).spec
    except InputError:
        return None
    return spec and spec.report


def refusal(path):
    run = check([path])
    (finding,) = run.findings
    assert (run.exit_code, finding.severity) == (2, "error")
    return finding.message


def assert_never_mistaken(folder, report, sample):
    twins = next((pair for pair in TWINS if report in pair), set())
    assert taken_for(saved(folder, sample)) == report
    assert taken_for(saved(folder, sample, "prices.csv")) == (None if twins else report)
    # Saying what a file is chooses its spec as reading it does, for much less.
    with Opener() as opener:
        # Between twins only the name tells, so one that says "day-ahead" is believed.
        for name in {name for other, (name, _) in SAMPLES.items() if other not in twins} - {"da.csv" if twins else ""}:
            identities = identify(Source(str(saved(folder, sample, name))), opener, LIBRARY)
            assert {identity.report for _, identity in identities} <= {report, None}, name


@pytest.mark.parametrize("report", PRICE_SPECS)
def test_no_name_makes_a_price_file_pass_for_another_kind(tmp_path, report):
    assert_never_mistaken(tmp_path, report, SAMPLES[report])


@pytest.mark.parametrize("name", REAL)
@pytest.mark.slow
def test_a_real_file_is_known_with_no_warning_and_never_mistaken(shared, tmp_path, name):
    path = shared / "prices/more" / name
    run = check([path])
    assert ([file.report for file in run.files], faults(run)) == ([REAL[name]], [])
    assert_never_mistaken(
        tmp_path, REAL[name], (path.name, path.read_text().splitlines()[: 1200 if "spp" in name else 100])
    )


GENERATORS = nyiso("realtime", places={"PLANT_1": 23512, "PLANT_2": 24138, "PLANT_3": 323001})
UNVERIFIED = reworded(
    SAMPLES["PJM_RT_5MIN_LMP"], ("system_energy_price_rt,", ""), (",30,33", ",33"), (",True,1", ""),
    (",row_is_current,version_nbr", ""),
)  # fmt: skip


@pytest.mark.parametrize(
    ("sample", "name", "said"),
    [
        (
            SAMPLES["PJM_RT_5MIN_LMP"],
            "rt_hrl_lmps.csv",
            "steps of 5 minutes, not 60. It seems to hold PJM's real-time five",
        ),
        (SAMPLES["PJM_RT_LMP"], "rt_fivemin_hrl_lmps.csv", "such as rt_hrl_lmps.csv"),
        (SAMPLES["PJM_RT_LMP"], "da_hrl_lmps.csv", "but its header does not"),
        (pjm("rt", 60, nodes=3, hours=1), "prices.csv", "nothing in it tells which"),
        (pjm("rt", 15), "prices.csv", "steps of 15 minutes"),
        (SAMPLES["PJM_RT_LMP"], "rt_unverified_hrl_lmps.csv", "PJM's unverified"),
        (UNVERIFIED, "prices.csv", "PJM's unverified"),
        (SAMPLES["NYISO_DA_LBMP"], "prices.csv", "such as 20240715damlbmp_zone.csv or 20240715rtlbmp_zone.csv"),
        (SAMPLES["NYISO_RT_HOURLY_LBMP"], "20250715realtime_zone.csv", "steps of 60 minutes, not 5"),
        (reworded(SAMPLES["NYISO_DA_LBMP_EXPORT"], ("DAM", "TWI")), "prices.csv", "no spec"),
        (SAMPLES["MISO_RT_LMP"], "prices.csv", "such as 20260926_rt_lmp_final.csv or 20261001_rt_lmp_prelim.csv"),
        (SAMPLES["MISO_DA_LMP"], "20250715_rt_lmp_final.csv", 'its title is "Day Ahead Market ExPost LMPs"'),
        (reworded(SAMPLES["MISO_DA_LMP"], ("ExPost", "ExAnte")), "prices.csv", "ex ante"),
        (caiso_intervals("RTPD", 15, figure_in="PRC"), "prices.csv", "fifteen-minute market"),
        (caiso_intervals("HASP", 15), None, "hour-ahead process"),
        (reworded(SAMPLES["CAISO_DA_LMP"], (",DAM,", ",RUC,")), None, "residual unit commitment"),
        (caiso_intervals("RTM", 15), "prices.csv", "steps of 15 minutes, not 5"),
        (caiso_intervals("DAM", 5), "prices.csv", 'its MARKET_RUN_ID has "DAM"'),
        (SAMPLES["SPP_RT_LMP"], "WEIS-RTBM-LMP-SL-202507150005.csv", "Western Energy Imbalance"),
        (SAMPLES["SPP_DA_LMP"], "RTBM-LMP-SL-202507150005.csv", "It seems to hold SPP's day-ahead"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_refusal_says_what_the_file_seems_to_be(tmp_path, sample, name, said):
    assert said in refusal(saved(tmp_path, sample, name))


@pytest.mark.parametrize(
    ("sample", "name", "report"),
    [
        (GENERATORS, "20250715realtime_gen.csv", "NYISO_RT_LBMP"),
        (SAMPLES["NYISO_DA_LBMP"], "20250715damlbmp_gen.csv", "NYISO_DA_LBMP"),
        (SAMPLES["NYISO_DA_LBMP"], "da.csv", "NYISO_DA_LBMP"),
        (SAMPLES["NYISO_DA_LBMP"], "NYISO day-ahead July.csv", "NYISO_DA_LBMP"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_name_that_says_what_the_file_is_will_do(tmp_path, sample, name, report):
    assert taken_for(saved(tmp_path, sample, name)) == report


def test_a_refused_file_gives_no_dollars(tmp_path):
    saved(tmp_path / "prices", SAMPLES["PJM_DA_LMP"])
    saved(tmp_path / "prices", pjm("rt_hrl_lmps.csv", 5))
    rows = [f"2025-07-15,{hour},1,-100" for hour in range(1, 25)]
    own = saved(tmp_path, ("own.csv", ["Date,Hour Ending,pnode_id,Real-Time Position", *rows]))
    result = cli("estimate", tmp_path / "prices", "--own", own)
    assert result.exit_code == 2
    assert "steps of 5 minutes" in result.output
    assert "79,200" not in result.output


def test_the_cadence_is_judged_past_a_long_first_interval(tmp_path):
    path = saved(tmp_path, pjm("rt", 5, nodes=300, hours=1), "prices.csv")
    assert [file.report for file in check([path]).files] == ["PJM_RT_5MIN_LMP"]


def test_one_stray_time_is_a_fault_in_its_row(tmp_path):
    sample = reworded(SAMPLES["PJM_RT_LMP"], ("04:00:00 AM,07/15/2025 12:00", "04:05:00 AM,07/15/2025 12:05"))
    assert faults(check([saved(tmp_path, sample)])) == [("bad_hour", 2)]


def test_a_sheet_keeps_the_name_of_the_file_that_it_came_from(tmp_path):
    name, lines = SAMPLES["NYISO_RT_HOURLY_LBMP"]
    book = openpyxl.Workbook()
    book.active.title = name.removesuffix(".csv")
    for line in lines:
        book.active.append(line.split(","))
    book.save(tmp_path / "Book1.xlsx")
    assert taken_for(tmp_path / "Book1.xlsx") == "NYISO_RT_HOURLY_LBMP"


@pytest.mark.parametrize("day", CLOCK_CHANGES, ids=str)
def test_each_new_kind_places_every_interval_of_a_clock_change(tmp_path, day):
    name, (header, *rows) = nyiso_export(day)
    hours = day_of(day, EASTERN, 60)
    for sample, starts in [
        (nyiso("rtlbmp", day), hours * 3),
        # Backwards, so that only EDT and EST tell the two passes of the repeated hour apart.
        ((name, [header, *reversed(rows)]), hours),
        (caiso_intervals(day=day, figure_in="VALUE"), day_of(day, PACIFIC, 5)[:48]),
    ]:
        path = saved(tmp_path, sample)
        assert faults(check([path])) == []
        assert sorted(prices(path)["interval_start_utc"]) == sorted(start.astimezone(UTC) for start in starts)


def test_the_export_says_which_pass_of_the_repeated_hour_a_price_is_for(tmp_path):
    name, (header, *rows) = reworded(
        nyiso_export(date(2025, 11, 2)), ("01:00,EST,N.Y.C.,61761,33", "01:00,EST,N.Y.C.,61761,50")
    )
    table = prices(saved(tmp_path, (name, [header, *reversed(rows)])))
    assert [start.hour for start in table.loc[table["price"] == 50, "interval_start_utc"]] == [6]


@pytest.mark.parametrize(
    ("figures", "is_clean"),
    [(("33", "33", "33.02"), True), (("33", "33", "33.03"), False), (("33", "33.02"), True), (("33", "33.03"), False)],
)
def test_misos_real_time_nodes_may_differ_by_what_three_roundings_allow(tmp_path, figures, is_clean):
    assert check([saved(tmp_path, miso_real_time("final", figures))]).exit_code == (0 if is_clean else 1)


def test_misos_preliminary_prices_are_not_final(tmp_path):
    table = prices(saved(tmp_path, SAMPLES["MISO_RT_LMP_PRELIM"]))
    assert (set(table["timeframe"]), set(table["final"])) == ({"real_time"}, {False})


@pytest.mark.parametrize(
    ("spec", "sample", "report"),
    [
        ('extends = "NYISO_DA_LBMP"\nreport = "MINE"', SAMPLES["NYISO_DA_LBMP"], "MINE"),
        ('extends = "NYISO_DA_LBMP"\nrecognise = ["prices*"]', SAMPLES["NYISO_DA_LBMP"], "NYISO_DA_LBMP"),
        ('extends = "NYISO_DA_LBMP"\nproof.lookalikes = []', GENERATORS, "NYISO_RT_LBMP"),
        (
            'report = "PJM_RT_5MIN_LMP"\nlayout = "table"\n[sections.rows]\nlike = "PJM_RT_LMP.prices"\n'
            'without = ["voltage"]\ncolumns.time.minutes = 5\ncolumns.price.basis = "observed"',
            SAMPLES["PJM_RT_5MIN_LMP"],
            "PJM_RT_5MIN_LMP",
        ),
    ],
)
def test_a_users_spec_reads_a_renamed_file(tmp_path, spec, sample, report):
    write(tmp_path / "specs/mine.toml", spec)
    assert taken_for(saved(tmp_path, sample, "prices.csv"), Library([tmp_path / "specs"])) == report


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ('market_column = "zone"', "needs its 'choices'"),
        ('market_column = "run"', "'run'"),
        ('lookalikes = [{ is = "x", advice = "y", name = ["z"] }]', "unknown key 'name'"),
    ],
)
def test_a_faulty_proof_is_refused(tmp_path, keys, said):
    write(tmp_path / "mine.toml", f'extends = "NYISO_DA_LBMP"\n[proof]\n{keys}')
    with pytest.raises(SpecError, match=said):
        Library([tmp_path])
