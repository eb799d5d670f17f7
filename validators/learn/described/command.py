"""`specs import`: specs from the ISO's descriptions, settled by the report's files at once or later."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ....parsers.containers.document import Document
from ....parsers.descriptions.model import Description
from ....parsers.problems import InputError
from ....specs import Library, SpecError
from ....specs.files import SpecFile
from ....specs.inherit import extend
from ..draft.model import DraftSpec, Keys
from .formulas.command import stated_rules
from .layout import draft_layout, with_columns_once
from .model import IMPORTED, ImportedSpec, SettledSpec
from .replacing import keep_what_others_read
from .revision import compare
from .settling import settle
from .trial import DraftTrial, library_of_files
from .writing import as_file, draft_of, spec_text

_OPENING = [
    f"{IMPORTED}. Its keys, types and units are guesses, and its formulas are inferred until files bear them",
    "out: give the report's files to `tieout specs learn`, with this folder as --specs and as --out.",
]
_SETTLED_OPENING = "What {files} of the report's files have shown of {name}. What stands here replaces what that says."
_FILES_SEEN = re.compile(r"# What (\d+) of the report's files")


def import_descriptions(
    descriptions: Sequence[Description],
    spec_files: Sequence[SpecFile],
    documents: Mapping[str, Sequence[Document]],
    *,
    whole: bool,
) -> Iterator[ImportedSpec | InputError]:
    """A spec for each description, or why it gives none. Nothing is written.

    `spec_files` are the user's specs, and `documents` the files of each report. Of several revisions of one report,
    each extends the one before; with `whole`, only the latest is taken.
    """
    ordered = sorted(descriptions, key=lambda one: (one.report, _revision_number(one), bool(one.gaps)))
    if whole:
        latest_last = sorted(ordered, key=lambda one: (one.report, not one.gaps, _revision_number(one)))
        ordered = list({description.report: description for description in latest_last}.values())
    files = list(spec_files)
    for description in ordered:
        try:
            imported, draft = _import(
                with_columns_once(description), files, documents.get(description.report, ()), whole
            )
        except SpecError as error:
            yield InputError(description.path, f"the spec of {description.report} would not load: {error}")
            continue
        if imported.text is not None:
            files = [*(files if imported.extends else _of_others(files, draft.report)), as_file(draft)]
        yield imported


def _revision_number(description: Description) -> int:
    return int(description.revision) if description.revision.isdigit() else 0


def _report_of(file: SpecFile) -> object:
    return file.heading.get("report") or file.heading.get("extends")


def _of_others(files: Sequence[SpecFile], report: str) -> list[SpecFile]:
    return [file for file in files if _report_of(file) != report]


def _import(
    description: Description, files: Sequence[SpecFile], documents: Sequence[Document], whole: bool
) -> tuple[ImportedSpec, DraftSpec]:
    report, library = description.report, library_of_files(files)
    has_spec = report in library and report not in library.self_taught
    draft = draft_layout(description, library.spec(report) if has_spec else None)
    stated = stated_rules(description, draft)
    extends = has_spec and not whole
    borrowers = []
    file_name, differences, is_empty = f"{report.lower()}.toml", [], False
    if extends:
        revision = compare(description, draft, library)
        draft, differences, is_empty = revision.extension, revision.differences, revision.is_empty
        # Files that extend one spec are loaded in the order of their names.
        file_name = f"{report.lower()}-rev{_revision_number(description):02}.toml"
    else:
        if has_spec:
            borrowers = keep_what_others_read(draft, library)
            lent = f", and those that it lends to {', '.join(borrowers)}" if borrowers else ""
            differences = [f"replaces the report's spec, and so ends that spec's rules{lent}"]
        files = _of_others(files, report)
    trial = DraftTrial(files, documents=documents)
    evidence = settle(draft, trial) if documents and not is_empty else None
    _drop_unread_formulas(draft)
    _require_loadable(trial.library(draft), [report, *borrowers])
    draft.opening = _OPENING
    draft.closing = [] if extends else _closing(draft, [gap.header for gap in stated.not_understood])
    text = None if is_empty else spec_text(draft)
    return ImportedSpec(description, file_name, text, extends, stated, tuple(differences), evidence), draft


def _drop_unread_formulas(draft: DraftSpec) -> None:
    """Those by which a file bears a formula out are of no more use once that is settled."""
    words = set(re.findall(r"\w+", repr([section.rules for section in draft.sections.values()])))
    for section in draft.sections.values():
        unread = [name for name in section.columns if re.search(r"_(fits|misses)_\d+$", name) and name not in words]
        section.columns = {name: keys for name, keys in section.columns.items() if name not in unread}


def _require_loadable(library: Library, reports: Sequence[str]) -> None:
    for report in reports:
        library.depth(report)
        library.readers(report)


def _closing(draft: DraftSpec, not_understood: Sequence[str]) -> list[str]:
    lines = [f"The formula of {header} was not understood." for header in dict.fromkeys(not_understood)]
    if "line_items" not in draft.keys:
        lines.append(
            "No finding has dollars until an invoice line is linked to this report, or you add [[line_items]]."
        )
    return lines


def is_imported(file: SpecFile) -> bool:
    return file.text.startswith(f"# {IMPORTED}")


def settled_name(imported: Path) -> str:
    """It sorts after the imported file's name, and before that of the next revision."""
    return f"{imported.stem}{'_' if re.search(r'-rev[0-9]+$', imported.stem) else '-'}borne-out.toml"


def files_seen(imported: SpecFile, spec_files: Sequence[SpecFile]) -> int:
    """How many files an imported spec was last held against, after its import."""
    earlier = (file for file in spec_files if file.path.name == settled_name(imported.path))
    return max((int(seen[1]) for file in earlier if (seen := _FILES_SEEN.match(file.text))), default=0)


def settle_later(
    imported: SpecFile, spec_files: Sequence[SpecFile], documents: Sequence[Document], given: int, folder: Path
) -> SettledSpec:
    """The file for `folder` that extends an imported spec with what `documents`, of `given` files, show.

    What an earlier such file settled is kept, so that a later error is held against it.
    """
    report, name = str(_report_of(imported)), settled_name(imported.path)
    earlier = [file for file in spec_files if file.path.name == name]
    others = [file for file in spec_files if file not in earlier]
    toml = imported.toml
    for file in earlier:
        toml = extend(toml, {key: value for key, value in file.toml.items() if key != "extends"})
    draft, at = draft_of(report, toml), others.index(imported)
    trial = DraftTrial(others[:at], others[at + 1 :], documents)
    evidence = settle(draft, trial)
    _require_loadable(trial.library(draft), [report])
    extension = draft_of(report, {"extends": report} | _changed(imported.toml, as_file(draft).toml))
    extension.opening = [_SETTLED_OPENING.format(files=given, name=imported.path.name)]
    return SettledSpec(report, str(folder / name), spec_text(extension), evidence)


def _changed(old: Keys, new: Keys) -> Keys:
    """What `extend` must lay over `old` to give `new`."""
    changes = {}
    for key, value in new.items():
        if value != old.get(key):
            changes[key] = _changed(old[key], value) if isinstance(old.get(key), dict) else value
    return changes
