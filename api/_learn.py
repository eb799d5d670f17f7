"""Writing what was learned, for the API and the command line alike."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from ._links import LINKS_FILE, keep_links
from .books.links.search import FoundLink
from .parsers.containers.disk import is_file
from .templates.files import new_file, refuse_inputs, safe_name
from .validators.learn.command import learn
from .validators.learn.model import Lessons
from .workspace.questions.links import new_links
from .workspace.settings import OnePath, Settings
from .workspace.workspace import Workspace


@dataclass(frozen=True, kw_only=True)
class LessonsWithLinks(Lessons):
    links: tuple[FoundLink, ...]


def _learn(settings: Settings, *, only_without_spec: bool) -> Lessons:
    survey = Workspace(settings).survey
    return learn(survey.reports, survey.tally, settings, only_without_spec=only_without_spec)


def write_lessons(settings: Settings, out: OnePath, *, force: bool) -> tuple[LessonsWithLinks, dict[str, str]]:
    """What was learned, and the file of each report. Without `force`, nothing is written if any of them exists."""
    lessons = _learn(settings, only_without_spec=False)
    texts = {spec.report: spec.text for spec in lessons.specs if spec.text is not None}
    written = [spec for spec in lessons.specs if spec.report in texts]
    files = {spec.report: os.fspath(Path(out, safe_name(spec.file_name))) for spec in written}
    refuse_inputs(files.values(), [path for path in settings.paths if is_file(path)])
    for report in sorted(files, key=lambda each: not is_file(files[each])):
        with new_file(files[report], replace=force) as stream:
            stream.write(texts[report].encode())
    if links := _links(settings, Path(out)):
        files[LINKS_FILE] = os.fspath(keep_links(links, Path(out)))
    return LessonsWithLinks(**vars(lessons), links=tuple(links)), files


def _links(settings: Settings, out: Path) -> list[FoundLink]:
    """With the specs that are in `out` by now. A folder that has none is no folder of specs."""
    is_given = any(out.resolve().is_relative_to(Path(folder).resolve()) for folder in settings.specs)
    if not is_given and any(out.glob("*.toml")):
        settings = replace(settings, specs=(*settings.specs, os.fspath(out)))
    return new_links(Workspace(settings))


def with_learned_specs(settings: Settings, folder: str) -> Settings:
    """The settings, with specs in the empty `folder` for those files that have none."""
    lessons = _learn(settings, only_without_spec=True)
    learned = [spec for spec in lessons.specs if spec.text is not None and (spec.rules or spec.dollars_without_rule)]
    for spec in learned:
        Path(folder, safe_name(spec.file_name)).write_text(spec.text or "", "utf-8")
    if not learned:
        return settings
    return replace(settings, specs=(*settings.specs, folder), learned=frozenset(spec.report for spec in learned))
