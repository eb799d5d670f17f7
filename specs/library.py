"""Finding specs: the built-in ones, and the user's, which replace or extend them."""

import threading
import tomllib
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from .build import build
from .errors import SpecError, suggest
from .inherit import extend
from .model import Layout, Spec
from .outline import Outline
from .schema import Toml

MAX_SPEC_BYTES = 1_000_000
# The built-in library is shared by every thread.
_LOADING = threading.RLock()


class Library:
    """The specs of one run. A built-in spec is read only when it is needed; the user's are checked at once."""

    def __init__(self, folders: Iterable[str | Path] = (), *, built_in: bool = True) -> None:
        # A built-in spec's file is named after its report, in a folder named after its ISO.
        self._paths = {path.stem.upper(): path for path in sorted(Path(__file__).parent.glob("*/*.toml")) if built_in}
        self._tomls: dict[str, Toml] = {}
        self._specs: dict[str, Spec] = {}
        self._outlines: dict[str, Outline] = {}
        self._depths: dict[str, int] = {}
        self.own_reports: list[str] = []
        files = [(path, _read(path)) for folder in folders for path in _spec_files(Path(folder))]
        for path, toml in sorted(files, key=lambda file: "extends" in file[1]):
            self._add(path, toml)
        for report in self.own_reports:
            self.depth(report)

    def __contains__(self, report: object) -> bool:
        return report in self._paths

    @property
    def reports(self) -> list[str]:
        return sorted(self._paths)

    def spec(self, report: str) -> Spec:
        with _LOADING:
            if report not in self._specs:
                self._specs[report] = build(self.outline(report), self)
            return self._specs[report]

    def outline(self, report: str) -> Outline:
        with _LOADING:
            if report not in self._outlines:
                self._outlines[report] = Outline(self.toml(report), str(self._paths[report]), self.toml)
            return self._outlines[report]

    def depth(self, report: str, readers: tuple[str, ...] = ()) -> int:
        """The length of the longest chain of reports that this one reads."""
        if report in readers:
            circle = " -> ".join((*readers, report))
            raise SpecError(f"{self._paths[readers[0]]}: reports read each other in a circle: {circle}.")
        if report not in self._depths:
            below = (self.depth(partner, (*readers, report)) for partner in self.spec(report).partners)
            self._depths[report] = 1 + max(below, default=0)
        return self._depths[report]

    def toml(self, report: str) -> Toml:
        if report not in self._paths:
            raise SpecError(f"there is no spec for '{report}'{suggest(report, self._paths)}")
        if report not in self._tomls:
            self._tomls[report] = _built_in(self._paths[report])
        return self._tomls[report]

    def with_layout(self, layout: Layout) -> list[Spec]:
        return [self.spec(report) for report in self.reports if self.toml(report).get("layout") == layout]

    def recognise(self, texts: Iterable[str]) -> str | None:
        """The MIS report whose `recognise` patterns match one of a file's opening comments."""
        folded = [text.casefold() for text in texts]
        for report in self.reports:
            toml = self.toml(report)
            for pattern in toml.get("recognise", ()) if toml.get("layout") == "mis" else ():
                if any(fnmatchcase(text, pattern.casefold()) for text in folded):
                    return report
        return None

    def _add(self, path: Path, toml: Toml) -> None:
        if "extends" in toml:
            base = str(toml.pop("extends"))
            if base not in self:
                raise SpecError(f"{path}: 'extends' names an unknown report '{base}'{suggest(base, self._paths)}")
            toml = extend(self.toml(base), toml)
        elif toml.get("report") in self.own_reports:
            raise SpecError(f"{path}: {self._paths[toml['report']]} is a spec for {toml['report']} too.")
        report = toml.get("report")
        if not isinstance(report, str):
            raise SpecError(f'{path}: a spec starts with report = "NAME", or with extends = "NAME".')
        self._paths[report], self._tomls[report] = path, toml
        if report not in self.own_reports:
            self.own_reports.append(report)


def _spec_files(folder: Path) -> list[Path]:
    files = [folder] if folder.is_file() else sorted(p for p in folder.rglob("*") if p.suffix.lower() == ".toml")
    if not files:
        raise SpecError(f"{folder}: there is no .toml spec there.")
    return files


def _read(path: Path) -> Toml:
    try:
        if path.stat().st_size > MAX_SPEC_BYTES:
            raise SpecError(f"{path}: a spec may not be larger than {MAX_SPEC_BYTES:,} bytes.")
        data = path.read_bytes()
        encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
        return tomllib.loads(data.decode(encoding))
    except OSError as error:
        raise SpecError(f"{path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise SpecError(f"{path}: save the spec as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise SpecError(f"{path}: this is not valid TOML: {error}.") from None


_built_in = cache(_read)
_BUILT_IN = Library()


def library_of(folders: Sequence[str]) -> Library:
    """The built-in specs are compiled once. The user's are read anew each time, since they may have been edited."""
    return Library(folders) if folders else _BUILT_IN
