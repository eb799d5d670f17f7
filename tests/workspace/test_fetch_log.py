"""The log of fetches, as evidence of when nothing was missed."""

import subprocess
import sys
from datetime import date

from tieout.workspace.fetch.log import append_to_log, last_whole_fetch

MONDAY, THURSDAY = date(2026, 7, 6), date(2026, 7, 9)


def test_only_a_fetch_that_ended_whole_counts(tmp_path):
    assert last_whole_fetch(tmp_path) is None
    append_to_log(tmp_path, MONDAY, "ended", whole=True)
    append_to_log(tmp_path, THURSDAY, "ended", whole=False)
    append_to_log(tmp_path, THURSDAY, "started")
    assert last_whole_fetch(tmp_path) == MONDAY
    append_to_log(tmp_path, THURSDAY, "ended", whole=True)
    assert last_whole_fetch(tmp_path) == THURSDAY
    assert last_whole_fetch(tmp_path, as_of=date(2026, 7, 8)) == MONDAY


def test_a_line_cut_at_any_byte_is_no_evidence_and_spoils_no_other(tmp_path):
    log = tmp_path / "log/fetch.log"
    append_to_log(tmp_path, MONDAY, "ended", whole=True)
    first = log.stat().st_size
    append_to_log(tmp_path, THURSDAY, "ended", whole=True)
    both = log.read_bytes()
    for cut in range(first, len(both) - 1):
        log.write_bytes(both[:cut])
        assert last_whole_fetch(tmp_path) == MONDAY
        append_to_log(tmp_path, date(2026, 7, 13), "ended", whole=True)
        assert last_whole_fetch(tmp_path) == date(2026, 7, 13)
        assert log.read_bytes().startswith(both[:cut])


def test_reading_the_log_does_not_load_paramiko():
    program = "import sys, tieout.workspace.fetch.log; sys.exit('paramiko' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
