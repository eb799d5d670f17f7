"""What `run` learns by itself before it checks: specs for the ISO's unknown reports, and links for uncovered lines.

All of it is kept in specs/learned/, so that a later error is held against the pattern and never becomes it.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ._links import keep_links
from .parsers.report import Files
from .specs import TieoutError
from .specs.files import SELF_TAUGHT, SpecFile, read_spec_files
from .templates.files import clear_drafts, new_file, safe_name
from .validators.findings.result import Tally
from .workspace.questions.links import new_links
from .workspace.routine.folder import SPECS, WorkspaceFolder
from .workspace.settings import Settings
from .workspace.workspace import Workspace

LEARNED = "learned"
_FIRST_LINE = re.compile(rf"{re.escape(SELF_TAUGHT)} from (?P<files>\d+) of its files \((?P<digest>\w+)\)\.\r?\n")
# More files than this would teach no more.
_ENOUGH_FILES = 24


def taught(folder: WorkspaceFolder, settings: Callable[[], Settings]) -> tuple[Workspace, list[TieoutError]]:
    """The workspace with all that its files can teach, and the failures to keep that. None of those stops a run.

    `settings` is asked again after each lesson, since specs/ may have been empty before.
    """
    workspace, failures = Workspace(settings()), []
    clear_drafts(folder.root / SPECS / LEARNED)
    for lesson in (_bear_out_imported, _learn_reports, _link_lines):
        try:
            if lesson(workspace, folder.root / SPECS / LEARNED):
                workspace = Workspace(settings())
        except TieoutError as failure:
            failures.append(failure)
            workspace = Workspace(settings())
    return workspace, failures


def _bear_out_imported(workspace: Workspace, out: Path) -> bool:
    """What the files show of an imported spec is kept beside that spec."""
    if all(file.text.startswith(SELF_TAUGHT) for file in read_spec_files(workspace.settings.specs) if file.heading):
        return False

    from ._import import settle_imported

    return bool(settle_imported(workspace))


def _link_lines(workspace: Workspace, out: Path) -> bool:
    links = new_links(workspace)
    if links:
        keep_links(links, out)
    return bool(links)


def _learn_reports(workspace: Workspace, out: Path) -> bool:
    """Only the ISO's own reports, which say what they are. Any other table may be anything."""
    reports: Files = {
        source: file for source, file in workspace.survey.reports.items() if file.report and file.customer
    }
    counts = Counter(file.report for file in reports.values())
    files = read_spec_files(workspace.settings.specs)
    outgrown = [file for file in files if _is_outgrown(file, counts[file.heading.get("report")], workspace)]
    if not outgrown and all(report in workspace.library for report in counts):
        return False

    from .validators.learn.command import learn

    kept = tuple(str(file.path) for file in files if file not in outgrown)
    lessons = learn(reports, Tally(), replace(workspace.settings, specs=kept), only_without_spec=True)
    learned = [(spec, spec.text) for spec in lessons.specs if spec.text is not None]
    for spec, text in learned:
        path = out / safe_name(spec.file_name)
        with new_file(path, replace=any(file.absolute == path for file in outgrown)) as stream:
            stream.write(f"{SELF_TAUGHT} from {counts[spec.report]} of its files ({_digest(text)}).\n{text}".encode())
    return bool(learned)


def _is_outgrown(file: SpecFile, files_now: int, workspace: Workspace) -> bool:
    """A spec that has no rule is learned again from twice the files, unless the user has changed it or relies on it."""
    first = _FIRST_LINE.match(file.text)
    if first is None or not int(first["files"]) * 2 <= files_now or int(first["files"]) >= _ENOUGH_FILES:
        return False
    report, library = file.heading["report"], workspace.library
    is_named = any(link.report == report and link.section for link in library.links)
    is_unchanged = first["digest"] == _digest(file.text[first.end() :])
    return is_unchanged and not is_named and not library.spec(report).rules and not library.readers(report)


def _digest(text: str) -> str:
    return hashlib.sha256(text.replace("\r\n", "\n").encode()).hexdigest()[:8]
