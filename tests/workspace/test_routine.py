"""`init`, `run`, `review` and `dispute` in a workspace, on invented day-ahead reports of $86,400 a day."""

import hashlib
import json
import shutil
from datetime import date, timedelta
from decimal import Decimal
from importlib.metadata import version

import openpyxl
import pytest
from routine_folder import MONDAY, Folder, errors_in
from support import write

import tieout

TUESDAY = MONDAY + timedelta(days=1)
ENERGY = "Day-Ahead Energy"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "settlements", "threshold = 25")


def only_error(folder, on=None):
    (error,) = errors_in(folder.run(on)[1]).values()
    return error


class TestInit:
    def test_it_states_only_the_format_and_each_commented_setting_can_be_used(self, tmp_path):
        import re
        import tomllib

        from tieout.workspace.routine.settings_file import settings_in

        text = (tieout.init(tmp_path / "new") / "tieout.toml").read_text()
        assert tomllib.loads(text) == {"format": 1}
        uncommented = re.sub(r'^# (\[|\S+ = |"Asset)', r"\1", text, flags=re.MULTILINE).replace('""', '"x"')
        stated = settings_in(uncommented, tmp_path)
        assert (stated.threshold, stated.servers[0].port, stated.parameters) == (25, 22, {"LAFF": Decimal("0.63")})

    def test_a_second_init_keeps_the_settings(self, folder):
        assert folder.cli("init", folder.root, plain=True).exit_code == 0
        assert "threshold = 25" in (folder.root / "tieout.toml").read_text()

    def test_it_is_found_from_a_folder_within(self, folder, monkeypatch):
        report = folder.report(MONDAY)
        monkeypatch.chdir(folder.root / "own")
        assert [file.path.replace("\\", "/") for file in tieout.run().files] == [f"downloads/{report.name}"]

    def test_with_none_the_message_says_how_to_start_one(self, tmp_path):
        with pytest.raises(tieout.TieoutError, match="tieout init"):
            tieout.run(tmp_path)


@pytest.mark.parametrize(
    ("settings", "line", "said"),
    [
        ("treshold = 25", 2, "did you mean 'threshold'"),
        ("# unit\n[own]\nsign = 'same'\nunits = 'kWh'", 5, "did you mean 'unit'"),
        ("[own]\nunit = 'kWh'\n[own.series.a]\nunit = 'parsec'", 5, "no unit"),
        ("[contact]\nname = 'A'\nemial = 'a'", 4, "did you mean 'email'"),
        ("[[sftp]]\nhost = 'a'\nuser = 'b'\n\n[[sftp]]\nhost = 'a'\nusr = 'b'", 8, "did you mean 'user'"),
        ("[folders]\ndownloads = [\n'a',\n]\ninvoice = [\n'b',\n]", 6, "did you mean 'invoices'"),
        ("[parameters]\nLAF = 1", 3, "did you mean 'LAFF'"),
        ("threshold = 'much'", 2, "threshold"),
        ("threshold = -1", 2, "negative"),
        ("[[sftp]]\nhost = 'a'\nuser = 'b'\npassword = 'hunter2'", 5, "keyring"),
    ],
)
def test_a_wrong_setting_is_refused_with_its_line(folder, settings, line, said):
    folder.state(settings)
    refused = folder.cli("run")
    assert (refused.exit_code, f"tieout.toml:{line}: " in refused.stderr, said in refused.stderr) == (2, True, True)
    assert "hunter2" not in refused.output


class TestExitCode:
    @pytest.mark.parametrize(("over", "code"), [("0.75", 0), ("24.99", 0), ("25.00", 1), ("-25.00", 1)])
    def test_only_an_error_that_reaches_the_threshold_fails(self, folder, over, code):
        folder.report(MONDAY, over={3: over})
        exit_code, result, screen = folder.run()
        assert (exit_code, result["net_impact"]) == (code, over)
        assert errors_in(result)[over]["id"] in screen

    def test_strays_a_report_with_no_spec_and_an_unchecked_line_fail_nothing(self, folder):
        report = folder.report(MONDAY)
        write(
            report.with_name(report.name.replace("SR_DALOCSUM", "SD_NOVEL")),
            report.read_text().replace("SR_DALOCSUM", "SD_NOVEL"),
        )
        write(folder.root / "downloads/budget.csv", "a,b\n1,2\n3,4\n")
        write(folder.root / "downloads/photos.zip", b"PK\x03\x04 broken")
        write(folder.root / "own/notes.docx", b"\0\1\2")
        folder.invoice("A", "2025-06-05", (ENERGY, MONDAY, MONDAY, 86400), ("Mystery", MONDAY, MONDAY, 9))
        code, result, screen = folder.run()
        strays = {stray["file"].replace("\\", "/") for stray in result["strays"]}
        assert (code, strays) == (0, {"downloads/budget.csv", "downloads/photos.zip", "own/notes.docx"})
        assert (result["bill"]["not_checked"], "specs/learned: SD_NOVEL" in screen) == ("9.00", True)

    @pytest.mark.parametrize("keep", [0, 300, 2500])
    def test_a_damaged_report_is_2_until_it_is_downloaded_again(self, folder, keep):
        report = folder.report(MONDAY)
        whole = report.read_bytes()
        report.write_bytes(whole[:keep])
        assert folder.run()[0] == 2
        write(folder.root / "downloads/again" / report.name, whole)
        assert folder.run()[0] == 0

    def test_an_open_error_comes_before_damage(self, folder):
        folder.report(MONDAY, over={3: 500})
        folder.report(TUESDAY).write_text("")
        assert folder.run()[0] == 1

    def test_losing_the_folder_of_downloads_is_no_pass(self, folder):
        folder.report(MONDAY)
        assert folder.run()[0] == 0
        shutil.rmtree(folder.root / "downloads")
        code, _, screen = folder.run()
        assert (code, "1 file of the run before is not here" in screen) == (2, True)

    def test_a_further_folder_is_read_and_its_absence_is_no_pass(self, folder, tmp_path):
        folder.state("[folders]\ndownloads = '../drive'")
        assert folder.run()[0] == 2
        (tmp_path / "drive").mkdir()
        shutil.move(folder.report(MONDAY, over={3: 500}), tmp_path / "drive")
        assert folder.run()[0] == 1


class TestDecisions:
    def test_accepting_passes_the_run_and_changes_no_amount(self, folder):
        folder.report(MONDAY, over={3: 500})
        _, before, _ = folder.run()
        assert folder.decide(errors_in(before)["500.00"]["id"], "accepted").exit_code == 0
        code, after, _ = folder.run()
        assert (code, errors_in(after)["500.00"]["review"]) == (0, "accepted")
        assert [after[key] for key in ("net_impact", "months", "entries")] == [
            before[key] for key in ("net_impact", "months", "entries")
        ]

    def test_it_holds_in_a_reissue_and_reopens_when_the_amount_changes(self, folder):
        folder.report(MONDAY, over={3: 500})
        folder.decide(only_error(folder)["id"], "accepted")
        folder.report(MONDAY, over={3: 500}, issued=date(2025, 7, 1))
        assert folder.run()[0] == 0
        folder.report(MONDAY, over={3: 900}, issued=date(2025, 8, 1))
        code, result, screen = folder.run()
        assert (code, errors_in(result)["900.00"]["review"], "reopened" in screen) == (1, "open", True)

    def test_like_covers_one_fault_over_hours_and_days_but_not_a_larger_one(self, folder):
        folder.report(MONDAY, over={1: "0.75", 2: "0.50", 9: 500})
        folder.report(TUESDAY, over={1: "0.25"})
        folder.decide(errors_in(folder.run()[1])["0.50"]["id"], "accepted", "--like")
        statuses = {worth: error["review"] for worth, error in errors_in(folder.run()[1]).items()}
        assert statuses == {"0.75": "accepted", "0.50": "accepted", "0.25": "accepted", "500.00": "open"}

    @pytest.mark.parametrize(
        "arguments",
        [["--status", "accepted"], ["--status", "accepted", "--note", " "], ["--status", "corrected", "--note", "x"]],
    )
    def test_a_decision_needs_a_note_and_a_status_of_ours(self, folder, arguments):
        folder.report(MONDAY, over={3: 500})
        assert folder.cli("review", only_error(folder)["id"], *arguments).exit_code == 2
        assert not (folder.root / "review.csv").exists()

    def test_one_unknown_id_decides_nothing(self, folder):
        folder.report(MONDAY, over={3: 500})
        refused = folder.decide(only_error(folder)["id"], "accepted", "t0000000000000000")
        assert (refused.exit_code, folder.run()[0]) == (2, 1)

    def test_a_row_added_in_excel_takes_the_amount_of_the_next_run(self, folder):
        folder.report(MONDAY, over={3: 500})
        write(
            folder.root / "review.csv",
            f"ID,Status,Note,By,When,Case,Filed,Amount,About\n{only_error(folder)['id']},Accepted,ok\n",
        )
        assert folder.run()[0] == 0
        folder.report(MONDAY, over={3: 900}, issued=date(2025, 8, 1))
        assert folder.run()[0] == 1

    def test_the_api_lists_and_decides(self, folder):
        folder.report(MONDAY, over={3: 500, 4: "0.75"})
        large, small = tieout.review(workspace=folder.root)
        assert (large.impact, small.impact) == (500, Decimal("0.75"))
        tieout.review(large.id, status="watching", note="Asked", by="Desk", workspace=folder.root)
        result = tieout.run(folder.root)
        assert (result.exit_code, result.reviews[large.id], large.id in result.new) == (0, "watching", True)
        assert "Watching by Desk" in result.to_html()


class TestWhatIsRemembered:
    def test_a_finding_is_new_once_whatever_becomes_of_the_cache(self, folder):
        folder.report(MONDAY, over={3: 500})
        assert only_error(folder)["new"]
        shutil.rmtree(folder.root / ".tieout", ignore_errors=True)
        folder.report(TUESDAY, over={3: 700})
        assert folder.cli("review").exit_code == 0
        assert {worth: error["new"] for worth, error in errors_in(folder.run()[1]).items()} == {
            "500.00": False,
            "700.00": True,
        }

    def test_a_reissue_corrects_an_error(self, folder):
        folder.report(MONDAY, over={3: 500})
        folder.run()
        folder.report(MONDAY, issued=date(2025, 7, 1))
        code, result, screen = folder.run()
        (error,) = errors_in(result).values()
        assert (code, error["review"], "corrected 1 error" in screen) == (0, "corrected", True)
        assert (folder.root / "out/versions.html").exists()
        assert "corrected" not in folder.run()[2]

    def test_a_cut_off_reissue_corrects_nothing(self, folder):
        folder.report(MONDAY, over={23: 500})
        reissue = folder.report(MONDAY, issued=date(2025, 7, 1))
        reissue.write_bytes(reissue.read_bytes()[:2000])
        code, result, _ = folder.run()
        assert (code != 0, {error["review"] for error in errors_in(result).values()}) == (True, {"open"})

    def test_a_file_that_is_gone_is_no_correction(self, folder):
        folder.report(TUESDAY)
        report = folder.report(MONDAY, over={3: 500})
        error = only_error(folder)
        report.unlink()
        for _ in range(2):
            _, result, screen = folder.run()
            assert [(gone["id"], gone["fate"]) for gone in result["departed"]] == [(error["id"], "file_gone")]
            assert "its file is gone" in screen
        folder.decide(error["id"], "accepted")
        assert "file is gone" not in folder.run()[2]

    def test_a_reissued_invoice_is_a_correction(self, folder):
        folder.report(MONDAY)
        folder.invoice("A", "2025-06-05", (ENERGY, MONDAY, MONDAY, 86650))
        assert folder.run()[0] == 1
        folder.invoice("A", "2025-06-06", (ENERGY, MONDAY, MONDAY, 86400), name="reissue.csv")
        code, result, _ = folder.run()
        assert (code, [gone["fate"] for gone in result["departed"]]) == (0, ["corrected"])

    def test_a_refund_is_a_correction(self, folder):
        folder.report(MONDAY)
        folder.report(TUESDAY)
        folder.invoice("A", "2025-06-05", (ENERGY, MONDAY, MONDAY, 86650))
        assert only_error(folder)["impact"] == "250.00"
        folder.invoice(
            "B", "2025-06-09", (ENERGY, TUESDAY, TUESDAY, 86400), (f"{ENERGY} Adjustment", MONDAY, MONDAY, -250)
        )
        code, result, _ = folder.run()
        assert (code, [review["review"] for review in result["reviews"]]) == (0, ["corrected"])

    def test_as_of_leaves_out_what_came_later_and_it_is_new_on_its_day(self, folder):
        folder.report(MONDAY)
        folder.report(TUESDAY, over={3: 500})
        folder.invoice("A", "2025-06-05", (ENERGY, MONDAY, MONDAY, 86400))
        code, result, _ = folder.run("2025-06-03")
        assert (code, len(result["files"]), result["unbilled"]) == (0, 1, "-86400.00")
        code, _, screen = folder.run("2025-06-05")
        assert (code, "2 files, 1 invoice, 1 error" in screen) == (1, True)


class TestDeadlines:
    def billed(self, folder):
        folder.report(MONDAY, over={3: 500})
        folder.invoice("A", "2025-06-05", (ENERGY, MONDAY, MONDAY, 86900))

    def test_it_is_three_months_from_the_invoice_and_leads_when_near(self, folder):
        self.billed(folder)
        _, result, screen = folder.run("2025-06-10")
        assert (result["reviews"][0]["deadline"], screen.startswith("Run"), "2025-09-05" in screen) == (
            "2025-09-05",
            True,
            True,
        )
        assert folder.run("2025-08-30")[2].startswith("Deadline 2025-09-05, in 6 days: +$500.00")

    def test_with_no_invoice_it_is_only_the_earliest(self, folder):
        folder.report(MONDAY, over={3: 500})
        assert "2025-09-03 at the earliest" in folder.run("2025-06-10")[2]

    def test_it_leads_until_the_request_is_filed(self, folder):
        self.billed(folder)
        folder.cli("dispute", on="2025-06-10")
        assert "not filed" in folder.run("2025-08-30")[2].splitlines()[0]
        folder.decide("requests/2025-06-10", "disputed", "--case", "00123", "--filed", "2025-08-30")
        screen = folder.run("2025-08-30")[2]
        assert ("Deadline" in screen, "case 00123, filed 2025-08-30" in screen) == (False, True)

    def test_reports_that_are_about_to_expire_are_warned_of(self, folder):
        """Tuesday's is due on its second business day, 5 June, and is kept for 30 days."""
        folder.report(MONDAY)
        assert folder.run("2025-06-15")[1]["expiring"] == []
        _, result, screen = folder.run("2025-06-28")
        assert [(entry["first"], entry["until"]) for entry in result["expiring"]] == [("2025-06-03", "2025-07-05")]
        assert screen.startswith("About to expire")
        assert folder.run("2026-06-28")[1]["expiring"] == []

    def test_the_warning_counts_from_the_last_fetch_that_found_nothing(self, folder):
        """On Friday 13 June, the report for Wednesday the 11th was due, and may have come later that day."""
        from tieout.books.review.deadlines import expiring
        from tieout.specs.today import as_of

        folder.report(MONDAY)
        ledger = tieout.ledger(folder.root / "downloads")._result
        with as_of(date(2025, 7, 10)):
            (warned,) = expiring(ledger, date(2025, 6, 13), has_server=True)
        assert (warned.first, warned.until) == (date(2025, 6, 11), date(2025, 7, 13))


class TestRequests:
    def claims(self, folder):
        return [json.loads(path.read_text()) for path in sorted(folder.root.glob("requests/**/claim.json"))]

    def test_only_what_is_open_and_large_enough_is_asked_for_and_only_once(self, folder):
        folder.state("threshold = 25\n[contact]\nname = 'Settlements desk'")
        folder.report(MONDAY, over={3: 500, 4: "0.75", 5: 300})
        folder.decide(errors_in(folder.run()[1])["300.00"]["id"], "accepted")
        for _ in range(2):
            assert folder.cli("dispute", on="2025-06-10").exit_code == 0
        assert [claim["amount"] for claim in self.claims(folder)] == ["500.00"]
        assert "Settlements desk" in (folder.root / "requests/2025-06-10/request.html").read_text()
        code, result, _ = folder.run()
        assert (code, errors_in(result)["500.00"]["review"], errors_in(result)["0.75"]["review"]) == (
            0,
            "disputed",
            "open",
        )

    def test_an_error_that_grew_is_asked_for_only_by_its_growth(self, folder):
        folder.report(MONDAY, over={3: 500})
        tieout.dispute(workspace=folder.root, as_of="2025-06-10")
        folder.report(MONDAY, over={3: 900}, issued=date(2025, 7, 1))
        assert tieout.dispute(workspace=folder.root, as_of="2025-07-02").name == "2025-07-02"
        assert [claim["amount"] for claim in self.claims(folder)] == ["500.00", "400.00"]

    def test_a_request_that_was_never_marked_still_counts(self, folder):
        folder.report(MONDAY, over={3: 500})
        folder.cli("dispute")
        (folder.root / "review.csv").unlink()
        shutil.rmtree(folder.root / "review-copies")
        assert only_error(folder)["review"] == "disputed"

    def test_an_option_for_paths_is_refused_and_not_ignored(self, folder):
        assert folder.cli("dispute", "--leave-out", "x").exit_code == 2


class TestOutputs:
    def test_each_has_the_version_and_the_checksum_of_the_inputs(self, folder):
        report = folder.report(MONDAY, over={3: 500})
        _, result, _ = folder.run()
        names = sorted([f"downloads/{report.name}", "tieout.toml"])
        listing = "".join(
            f"{hashlib.sha256((folder.root / name).read_bytes()).hexdigest()}  {name}\n" for name in names
        )
        checksum = hashlib.sha256(listing.encode()).hexdigest()
        sheet = openpyxl.load_workbook(folder.root / "out/tieout.xlsx").worksheets[0]
        texts = [page.read_text() for page in (folder.root / "out").glob("*.html")] + [str(list(sheet.values))]
        assert (result["checksum"], len(texts)) == (checksum, 4)
        assert all(checksum in text and f"Tieout {version('tieout')}" in text for text in texts)

    def test_the_summary_needs_nothing_that_outlook_drops_and_keeps_text_as_text(self, folder):
        folder.report(MONDAY, over={3: 500})
        folder.invoice("<b>A", "2025-06-05", (ENERGY, MONDAY, MONDAY, 86900))
        folder.run("2025-06-05")
        page = (folder.root / "out/summary.html").read_text()
        assert [tag for tag in ("<style", "<script", "<svg", "<div", "class=", "<b>A") if tag in page] == []
        assert "$86,900.00 to pay" in page

    def test_a_page_that_no_longer_applies_is_removed(self, folder):
        folder.report(MONDAY)
        reissue = folder.report(MONDAY, issued=date(2025, 7, 1))
        folder.run()
        reissue.unlink()
        folder.run()
        assert not (folder.root / "out/versions.html").exists()

    def test_an_output_that_cannot_be_written_stops_no_other(self, folder):
        folder.report(MONDAY)
        (folder.root / "out/tieout.xlsx").mkdir()
        ran = folder.cli("run")
        assert (ran.exit_code, "tieout.xlsx" in ran.stderr, (folder.root / "out/index.html").exists()) == (
            2,
            True,
            True,
        )

    def test_the_json_is_the_ledgers(self, folder):
        folder.report(MONDAY, over={3: 500})
        folder.invoice("A", "2025-06-05", (ENERGY, MONDAY, MONDAY, 86950))
        _, result, _ = folder.run()
        ledger = json.loads(
            tieout.ledger(folder.root / "downloads").to_json().replace(json.dumps(f"{folder.root}/")[1:-1], "")
        )
        for finding in result["findings"]:
            del finding["review"], finding["new"]
        assert {key: result[key] for key in ledger} == ledger | {"command": "run"}

    def test_a_bad_month_fits_one_screen(self, folder):
        for offset in range(12):
            day = MONDAY + timedelta(days=offset * 2)
            folder.report(day, over={3: 500 + offset})
            folder.invoice(f"A{offset}", day + timedelta(days=3), (ENERGY, day, day, 87000 + offset * 7))
        assert len(folder.run("2025-08-30")[2].splitlines()) <= 24
