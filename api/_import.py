"""Importing the ISO's descriptions as specs, for the API and the command line alike."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .parsers.containers.disk import expand
from .parsers.descriptions import may_be_description, read_descriptions
from .parsers.descriptions.model import Description
from .parsers.problems import InputError
from .specs import Library
from .specs.files import SpecFile, read_spec_files
from .templates.files import new_file, refuse_inputs, safe_name
from .validators.findings.result import Tally
from .validators.learn.described.command import files_seen, import_descriptions, is_imported, settle_later
from .validators.learn.described.model import ImportedSpec, Imports, SettledSpec
from .validators.learn.gathering import MOST_FILES, ReportKind, gather_kinds
from .workspace.settings import OnePath, Paths, Settings, listed, read_settings
from .workspace.workspace import Workspace


def import_specs(paths: Paths, out: OnePath, *, whole: bool = False, force: bool = False, **options: Any) -> list[Path]:
    """Write a spec in the folder `out` from each of the ISO's descriptions, and return the files' paths.

    Reports among the `paths` settle the spec and bear its formulas out. A report that has a spec gets only a file that
    extends it, or none if nothing differs, unless you ask for the `whole`. Raises InputError for a file that is neither
    a description nor a report, once the other specs are written.
    """
    imports, files = write_imports(read_settings(options, paths=listed(paths)), out, whole=whole, force=force)
    if imports.refusals:
        raise imports.refusals[0]
    return [Path(path) for path in files.values()]


def write_imports(settings: Settings, out: OnePath, *, whole: bool, force: bool) -> tuple[Imports, dict[str, str]]:
    """What was imported, and the path of each file by its name. Without `force`, nothing is written if any exists.

    The specs that are in `out` count as the user's, unless `force` or `whole` is to replace them.
    """
    descriptions, other_paths, refusals = _sort_out(settings.paths)
    if not (force or whole):
        settings = _with_specs_in(settings, out)
    kinds = {}
    if other_paths and descriptions:
        workspace = Workspace(replace(settings, paths=tuple(other_paths)))
        kinds = _files_of(workspace, {description.report for description in descriptions})
        read = [source.path for source, file in workspace.survey.reports.items() if file.report]
        other_paths = [path for path in other_paths if not any(name.startswith(path) for name in read)]
    refusals += [_why_no_description(path) for path in other_paths if not Path(path).is_dir()]
    documents = {report: kind.documents for report, kind in kinds.items()}
    outcomes = list(import_descriptions(descriptions, read_spec_files(settings.specs), documents, whole=whole))
    specs = [outcome for outcome in outcomes if isinstance(outcome, ImportedSpec)]
    refusals += [outcome for outcome in outcomes if isinstance(outcome, InputError)]
    if not specs and not refusals:
        refusals.append(InputError(settings.paths[0], "there is no description of a report there."))
    texts = {spec.file_name: spec.text for spec in specs if spec.text is not None}
    files = {name: os.fspath(Path(out, safe_name(name))) for name in texts}
    refuse_inputs(files.values(), [description.path for description in descriptions])
    for name in sorted(files, key=lambda name: not Path(files[name]).exists()):
        with new_file(files[name], replace=force) as stream:
            stream.write(texts[name].encode())
    return Imports(tuple(specs), tuple(refusals)), files


def settle_imported(workspace: Workspace, out: OnePath | None = None, *, always: bool = False) -> list[SettledSpec]:
    """Hold each imported spec among the workspace's against its report's files, and write what they show.

    That goes in a file which extends the spec, in `out` or else beside it, so a new Workspace is needed if any is
    returned. Unless `always`, a spec is passed over until its report has more files than when it was last held.
    """
    spec_files = read_spec_files(workspace.settings.specs)
    settled = []
    for imported in filter(is_imported, spec_files):
        report = imported.heading.get("report") or imported.heading["extends"]
        given = sum(file.report == report for file in workspace.survey.reports.values())
        if not given or not (always or _has_more_to_show(given, files_seen(imported, spec_files))):
            continue
        if kind := _files_of(workspace, {report}).get(report):
            folder = imported.path.parent if out is None else Path(out)
            settled.append(settle_later(imported, spec_files, kind.documents, given, folder))
    for spec in settled:
        # It may replace only the file whose contents it has taken over.
        with new_file(spec.path, replace=_is_among(spec.path, spec_files)) as stream:
            stream.write(spec.text.encode())
    return settled


def with_imported_in(settings: Settings, out: OnePath) -> Settings:
    """The settings with the specs in `out` too, if one of those was imported. Learning must not write over it."""
    has_import = any(map(is_imported, read_spec_files(Path(out).glob("*.toml"))))
    return _with_specs_in(settings, out) if has_import else settings


def _has_more_to_show(given: int, seen: int) -> bool:
    return given > seen if seen < MOST_FILES else given >= 2 * seen


def _is_among(path: OnePath, spec_files: Sequence[SpecFile]) -> bool:
    return any(file.absolute.resolve() == Path(path).resolve() for file in spec_files)


def _with_specs_in(settings: Settings, folder: OnePath) -> Settings:
    """As they are, if the folder has no spec or one of its specs is given already."""
    paths, given = list(Path(folder).glob("*.toml")), read_spec_files(settings.specs)
    if not paths or any(_is_among(path, given) for path in Path(folder).rglob("*.toml")):
        return settings
    return replace(settings, specs=(*settings.specs, os.fspath(folder)))


def _sort_out(paths: Sequence[str]) -> tuple[list[Description], list[str], list[InputError]]:
    """The descriptions, the paths that may hold reports, and the refusals. A PDF in a folder is refused too."""
    descriptions: list[Description] = []
    others: list[str] = []
    refusals = []
    for path in (match for pattern in paths for match in expand(pattern)):
        inside = sorted(map(os.fspath, Path(path).rglob("*"))) if Path(path).is_dir() else [path]
        documents = list(filter(may_be_description, inside))
        if len(documents) < len(inside):
            (others if Path(path).exists() else documents).append(path)
        for document in documents:
            try:
                descriptions += read_descriptions(document)
            except InputError as error:
                refusals.append(error)
    return descriptions, others, refusals


def _why_no_description(path: str) -> InputError:
    try:
        read_descriptions(path)
    except InputError as error:
        return error
    return InputError(path, "its table starts too far down. Remove what stands above the description.")


def _files_of(workspace: Workspace, reports: Collection[str]) -> dict[str, ReportKind]:
    files = {source: file for source, file in workspace.survey.reports.items() if file.report in reports}
    return {kind.name: kind for kind in gather_kinds(files, Library(workspace.settings.specs), Tally())}
