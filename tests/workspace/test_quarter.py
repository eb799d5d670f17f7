"""An analyst's quarter, twice a week, against OpenSSH's server, and then its resettlement. The files are invented.

One workspace meets every mishap. Its twin meets none, and the two must agree. TIEOUT_SEEDS tries other kills.
"""

import json
import os
from collections import Counter, defaultdict
from contextlib import closing
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest
from documented_month import DOCUMENTED, billed, day_of_reports, invoice, schedule
from mishaps import counting_steps, is_killed, on_a_full_disk
from sftp_servers import OpenSsh, name_servers
from simulator import more_seeds
from support import cli

from tieout.workspace.fetch import remote

FIRST_DAY, LAST_DAY = date(2025, 11, 3), date(2026, 1, 25)
# Mondays and Thursdays, for thirteen weeks.
VISITS = [date(2025, 11, 6) + timedelta(7 * week + later) for week in range(13) for later in (0, 4)]
MISPRINTED_DAY, MISPRINT, ACCEPTED_ON = date(2025, 11, 5), Decimal("0.75"), date(2025, 11, 13)
OVERCHARGED_DAY, OVERCHARGE, DISPUTED_ON = date(2025, 11, 12), Decimal("4321.09"), date(2025, 11, 20)
WRONG_FINGERPRINT_ON, DROPPED_ON, FULL_DISK_ON = date(2025, 11, 24), date(2025, 12, 1), date(2025, 12, 4)
KILLED_ON = (date(2025, 11, 10), date(2025, 11, 17))
RESETTLED_ON, CREDITED_ON = date(2026, 3, 26), date(2026, 4, 16)
SETTINGS = """jobs = 1
[contact]
name = "Invented Analyst"
email = "analyst@example.com"
phone = "555-0100"
"""


def issued_files():
    """The hourly reports and their invoices. The overcharge is billed, and its day's resettlement puts it right."""
    files = []
    statements = defaultdict(lambda: defaultdict(dict))
    for offset in range((LAST_DAY - FIRST_DAY).days + 1):
        day = FIRST_DAY + timedelta(offset)
        first = hourly_reports(day, is_resettled=False)
        if day == MISPRINTED_DAY:
            first["SR_RTLOCSUM"] = first["SR_RTLOCSUM"].with_wrong_cell("customer", "energy", MISPRINT, hour="09")
        if day == OVERCHARGED_DAY:
            first["SR_RTCUSTSUM"] = first["SR_RTCUSTSUM"].with_wrong_cell("customer", "net", -OVERCHARGE, hour="18")
        files += first.values()
        amounts = billed(first.values())
        for line_item, amount in amounts.items():
            statements[schedule.statement_for(day)][line_item][day] = amount
        if day == OVERCHARGED_DAY:
            again = hourly_reports(day, is_resettled=True)
            files += again.values()
            for line_item, amount in billed(again.values()).items():
                statements[schedule.resettlement_statement_for(day)][line_item][day] = amount - amounts[line_item]
    return files + [invoice(issued, amounts) for issued, amounts in statements.items()]


def hourly_reports(day, is_resettled):
    reports = day_of_reports(day, DOCUMENTED, 1, is_resettled)
    return {file.report: file for file in reports if not file.report.endswith("5MIN")}


def without(entry, key):
    return {name: value for name, value in entry.items() if name != key}


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Quarter:
    """The ISO's server, which keeps a file for 30 days, and the two workspaces."""

    def __init__(self, folder, sshd, seed):
        self.sshd, self.dice = sshd, Random(seed)
        self.iso, self.work, self.twin = folder / "iso", folder / "a/work", folder / "b/work"
        self.to_come, self.issued, self.ever_served = issued_files(), [], {}
        self.today = None
        self.iso.mkdir()
        for root in (self.work, self.twin):
            root.parent.mkdir()
            assert cli("init", root).exit_code == 0
            self.pin(root)

    def pin(self, root, **changes):
        name_servers(root, self.sshd.table(self.iso, **changes), settings=SETTINGS)

    def turn_to(self, today):
        self.today = today
        for file in [file for file in self.to_come if file.version.date() <= today]:
            self.to_come.remove(file)
            self.issued.append(file)
            file.save(self.iso)
            (path,) = self.iso.glob(f"{file.stem}.*")
            os.utime(path, (file.version.timestamp(),) * 2)
            self.ever_served[path.name] = path.read_bytes()
        for path in self.iso.iterdir():
            if (today - date.fromtimestamp(path.stat().st_mtime)).days > 30:
                path.unlink()

    def tieout(self, *arguments, root=None, exits=(0,)):
        ended = cli(*arguments, "--as-of", self.today, "--workspace", root or self.work)
        assert ended.exit_code in exits, (self.today, arguments, ended.output[-3000:])
        return ended

    def fetch(self, root=None):
        self.tieout("fetch", root=root)
        assert contents((root or self.work) / "downloads") == self.ever_served

    def run(self, root=None):
        ended = self.tieout("run", "--json", "-", root=root, exits=(0, 1))
        # The twins decide at different moments of the real clock.
        result = json.loads(ended.stdout, object_hook=lambda entry: without(entry, "when"))
        return result | {"exit": ended.exit_code}

    def kill(self, *arguments, times=2):
        """The twin does it whole. Here it is killed some `times`, at random among the steps that the twin took."""
        arguments = (*arguments, "--as-of", self.today)
        ended, steps = counting_steps(self.twin, *arguments)
        assert ended.returncode in (0, 1), ended.stderr
        points = sorted(self.dice.randint(1, steps) for _ in range(times))
        kills = [is_killed(self.work, *arguments, step=step, calls=self.dice.randrange(12)) for step in points]
        # What one try has done, the next may skip, and so end before its step.
        assert kills[0], (arguments, points)

    def assert_run_equals_twins(self):
        result = self.run()
        assert result == self.run(self.twin)
        assert contents(self.work / "out").keys() == contents(self.twin / "out").keys()
        return result

    def assert_books_are_right(self, result):
        """By the arithmetic of the files' writer."""
        first_settled, invoiced = Counter(), Counter()
        for file in self.issued:
            if file.report == "BL_INVOICE":
                for line in file.rows("lines"):
                    month, _, year = line["bill_from"][:10].split("/")
                    invoiced[f"{year}-{month}", line["description"]] += line["amount"]
            elif (file.version.date() - file.day).days < 100:
                first_settled.update({(f"{file.day:%Y-%m}", item): amount for item, amount in billed([file]).items()})
        assert monthly(result, "first_settled") == first_settled, self.today
        assert monthly(result, "invoiced") == invoiced, self.today
        assert {line["outcome"] for line in result["lines"]} <= {"tied"}, self.today


def monthly(result, column):
    return {
        (row["month"], row["line_item"]): Decimal(row[column]) for row in result["months"] if Decimal(row[column] or 0)
    }


def errors_of(result, day):
    """Those in that day's reports, less the ones that only follow from another."""
    return [
        finding
        for finding in result["findings"]
        if finding["severity"] == "error" and not finding["knock_on"] and f"_{day:%Y%m%d}00_" in finding["file"]
    ]


def statuses(result, day):
    return {finding["review"] for finding in errors_of(result, day)}


def fetch_with_mishaps(quarter):
    today, work, sshd = quarter.today, quarter.work, quarter.sshd
    before = contents(work / "downloads")
    if today == WRONG_FINGERPRINT_ON:
        quarter.pin(work, fingerprint="SHA256:" + "A" * 43)
        assert sshd.fingerprints["ed25519"] in quarter.tieout("fetch", exits=(2,)).output
        assert contents(work / "downloads") == before
        quarter.pin(work)
    elif today == DROPPED_ON:
        sshd.drops = [40_000, 60_000]
    elif today == FULL_DISK_ON:
        ended = on_a_full_disk(work, "fetch", "--as-of", today, largest_file=5000)
        assert (ended.returncode, "could not be saved" in ended.stderr) == (2, True), ended.stderr
        assert before.items() < contents(work / "downloads").items() < quarter.ever_served.items()
    elif today in KILLED_ON:
        quarter.kill("fetch")
        named = {name: content for name, content in contents(work / "downloads").items() if name[:2] != "~$"}
        assert named.items() <= quarter.ever_served.items()
    quarter.fetch()
    assert sshd.drops == []


def run_with_mishaps(quarter):
    if quarter.today in KILLED_ON:
        quarter.fetch(quarter.twin)
        quarter.kill("run")
        # A killed run may or may not have counted as the run before, and so `new` is compared only after another.
        assert without_new(quarter.run()) == without_new(quarter.run(quarter.twin))
        return quarter.assert_run_equals_twins()
    if quarter.today == FULL_DISK_ON:
        pages = contents(quarter.work / "out")
        ended = on_a_full_disk(quarter.work, "run", "--as-of", quarter.today, largest_file=1000)
        assert (ended.returncode, "Traceback" in ended.stderr) == (2, False), ended.stderr
        assert contents(quarter.work / "out") == pages
    if quarter.today <= DISPUTED_ON:
        quarter.fetch(quarter.twin)
        return quarter.assert_run_equals_twins()
    return quarter.run()


def without_new(result):
    return json.loads(json.dumps(result), object_hook=lambda entry: without(entry, "new"))


def accept_the_misprint(quarter, result):
    assert (result["exit"], statuses(result, MISPRINTED_DAY)) == (1, {"open"})
    ids = [finding["id"] for finding in errors_of(result, MISPRINTED_DAY)]
    assert ids[0] in quarter.tieout("review", exits=(0, 1)).output
    decision = ("review", *ids, "--status", "accepted", "--note", "Never billed", "--by", "Invented Analyst")
    quarter.kill(*decision)
    assert statuses(quarter.run(), MISPRINTED_DAY) in ({"open"}, {"accepted"})
    quarter.tieout(*decision)
    after = quarter.assert_run_equals_twins()
    assert (after["exit"], after["months"], after["net_impact"]) == (0, result["months"], result["net_impact"])


def dispute_the_overcharge(quarter, result):
    assert (result["exit"], statuses(result, OVERCHARGED_DAY)) == (1, {"open"})
    assert sum(Decimal(finding["impact"] or 0) for finding in errors_of(result, OVERCHARGED_DAY)) == OVERCHARGE
    quarter.kill("dispute")
    quarter.tieout("dispute")
    quarter.assert_run_equals_twins()
    requests = contents(quarter.work / "requests")
    assert requests.keys() == contents(quarter.twin / "requests").keys()
    (request,) = (content.decode() for name, content in requests.items() if name.endswith("request.html"))
    assert f"${OVERCHARGE:,}" in request
    assert f"_{MISPRINTED_DAY:%Y%m%d}00_" not in request


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, *more_seeds()])
def test_a_quarter_twice_a_week_and_its_resettlement(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(remote, "PAUSES", (0.01,) * 3)
    with closing(OpenSsh(tmp_path)) as sshd:
        quarter = Quarter(tmp_path, sshd, seed)
        live_through_the_quarter(quarter)
        see_the_overcharge_credited(quarter)


def live_through_the_quarter(quarter):
    seen = set()
    for today in VISITS:
        quarter.turn_to(today)
        fetch_with_mishaps(quarter)
        result = run_with_mishaps(quarter)
        quarter.assert_books_are_right(result)
        assert result["expiring"] == [], today
        if today == DISPUTED_ON + timedelta(28):
            # The twin has fetched nothing since the dispute.
            assert quarter.run(quarter.twin)["expiring"]
        if today not in KILLED_ON:
            assert all(finding["new"] == (finding["id"] not in seen) for finding in result["findings"]), today
        seen = {finding["id"] for finding in result["findings"]}

        if today == ACCEPTED_ON:
            accept_the_misprint(quarter, result)
        elif today == DISPUTED_ON:
            dispute_the_overcharge(quarter, result)
        elif today > DISPUTED_ON:
            assert (statuses(result, MISPRINTED_DAY), statuses(result, OVERCHARGED_DAY)) == ({"accepted"}, {"disputed"})
            assert (result["exit"], Decimal(result["net_impact"])) == (0, OVERCHARGE), today
            undecided = [finding for finding in result["findings"] if finding["review"] == "open"]
            assert [finding["message"] for finding in undecided if finding["severity"] != "note"] == [], today


def see_the_overcharge_credited(quarter):
    """By now the server has long deleted the day's first reports."""
    first, again = (billed(hourly_reports(OVERCHARGED_DAY, resettled).values()) for resettled in (False, True))
    credit = again["Real-Time Energy"] - first["Real-Time Energy"] + OVERCHARGE
    for today, unbilled in ((RESETTLED_ON, credit), (CREDITED_ON, 0)):
        quarter.turn_to(today)
        assert len(list(quarter.iso.iterdir())) < 5
        quarter.fetch()
        result = quarter.run()
        quarter.assert_books_are_right(result)
        assert monthly(result, "resettled") == {("2025-11", "Real-Time Energy"): credit}
        assert (statuses(result, MISPRINTED_DAY), statuses(result, OVERCHARGED_DAY)) == ({"accepted"}, {"corrected"})
        assert (result["exit"], Decimal(result["net_impact"]), Decimal(result["unbilled"])) == (0, 0, unbilled)
    assert quarter.to_come == []
