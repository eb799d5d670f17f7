"""A workspace's folder for the cache's tests, and what a run on it gives with the cache and without."""

import json
import shutil
from contextlib import contextmanager
from dataclasses import replace
from unittest.mock import patch

from support import EXAMPLES

from tieout import LedgerResult, TieoutError
from tieout._results import DiffResult
from tieout.validators.findings.finding import evidence_of, row_place
from tieout.validators.findings.result import source_of
from tieout.workspace import survey, tasks
from tieout.workspace.questions.costs import every_amount
from tieout.workspace.questions.diff import diff_folder
from tieout.workspace.questions.ledger import ledger
from tieout.workspace.routine.folder import find_folder
from tieout.workspace.workspace import Workspace


def folder_with(root, downloads=(), own=(), settings=""):
    """`downloads` and `own` are files or folders: the examples', unless their paths are absolute."""
    for folder, names in (("downloads", downloads), ("own", own)):
        (root / folder).mkdir(parents=True, exist_ok=True)
        for path in (EXAMPLES / name for name in names):
            (shutil.copytree if path.is_dir() else shutil.copy)(path, root / folder / path.name)
    (root / "tieout.toml").write_text(f"jobs = 1\n{settings}", encoding="utf-8")
    return root


def outcome(root, as_of=None, **changes):
    """All that the outputs are made from. With `cache=None`, what it must be."""
    try:
        settings = replace(find_folder(root).settings(as_of), **({"debug": True} | changes))
        workspace = Workspace(settings)
        books, versions = ledger(workspace), diff_folder(workspace, ())
    except TieoutError as error:
        return str(error)
    findings = [*books.findings, *books.moved_cells]
    amounts = every_amount(workspace, books)
    return {
        "amounts": (amounts.pieces.tobytes(), amounts.metered.tobytes(), amounts.labels),
        "ledger": json.loads(LedgerResult(books, settings).to_json()),
        "versions": json.loads(DiffResult(versions, settings).to_json()),
        "findings": [(finding, finding.id, row_place(finding), _evidence(finding)) for finding in findings],
        "files": [(file, source_of(file), source_of(file) and source_of(file).state) for file in books.files],
        "rules": books.rules,
        "runs": books.run_totals,
        "coverage": books.dollar_coverage,
        "digests": workspace.digests,
    }


def _evidence(finding):
    """A rule is equal only to itself, and a worker's is a copy."""
    evidence = evidence_of(finding)
    if evidence is None or evidence.working is None:
        return evidence
    return replace(evidence, working=None), evidence.working.numbers, evidence.working.low, evidence.working.high


@contextmanager
def files_read():
    """The names of the files that this process reads inside the block, to identify them or to work on their day."""
    names = []
    read_day, identify = tasks.read_day, survey.identify

    def reading(sources, *others):
        names.extend(source.name for source in sources)
        return read_day(sources, *others)

    def identifying(source, *others):
        names.append(source.name)
        return identify(source, *others)

    with patch.object(tasks, "read_day", reading), patch.object(survey, "identify", identifying):
        yield names


def entries(root):
    return sorted(path for path in (root / ".tieout").rglob("*") if path.is_file())
