"""Finding a workspace's folder, starting one, and the settings that its files and its tieout.toml come to."""

import os
import re
from dataclasses import dataclass
from datetime import date
from itertools import count
from pathlib import Path

from ...parsers.containers.disk import is_system_file
from ...specs import TieoutError, library_of
from ...specs.keys import read_text
from ..settings import OnePath, Settings, listed
from .settings_file import FILE_NAME, StatedSettings, settings_in

DOWNLOADS, OWN, SPECS, REQUESTS, OUT, LOG, CACHE = "downloads", "own", "specs", "requests", "out", "log", ".tieout"
_DATED = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass(frozen=True)
class WorkspaceFolder:
    """A folder with a tieout.toml. `root` is absolute."""

    root: Path
    stated: StatedSettings

    def settings(self, as_of: date | None = None) -> Settings:
        """For a run on all that is in the folder now, and was issued by `as_of`."""
        stated, further = self.stated, self.stated.folders
        return Settings(
            # With no folder of downloads at all, the run must fail, and not pass on nothing.
            paths=self._inputs(DOWNLOADS, further.downloads) if further.downloads else self._inputs(None, DOWNLOADS),
            invoices=self._inputs(None, further.invoices),
            own=self._inputs(OWN, further.own),
            own_kind=None,
            requests=self._requests(as_of),
            parameters=stated.parameters,
            own_settings=stated.own,
            include_inferred=stated.include_inferred,
            specs=self._specs(),
            customer=stated.customer,
            jobs=stated.jobs,
            invoice_sign=stated.invoice_sign,
            root=str(self.root),
            cache=str(self.root / CACHE),
            as_of=as_of,
        )

    def _specs(self) -> tuple[str, ...]:
        """Links are part of the specs, so tieout.toml is among those if it states any."""
        has_own = any(path.suffix.lower() == ".toml" for path in (self.root / SPECS).rglob("*"))
        folders = self._inputs(SPECS if has_own else None, self.stated.folders.specs)
        return (*folders, str(self.root / FILE_NAME)) if self.stated.links else folders

    def _requests(self, as_of: date | None) -> tuple[str, ...]:
        """A packet is named after the day on which it was written. Letters and notes may lie beside the packets."""
        packets = []
        for entry in sorted((self.root / REQUESTS).glob("*")):
            is_later = as_of is not None and _DATED.match(entry.name) and entry.name[:10] > as_of.isoformat()
            holds_claims = entry.suffix in (".json", ".zip") or any(entry.glob("**/*claim*.json"))
            if holds_claims and not is_later and not entry.name.startswith((".", "~$")):
                packets.append(str(entry))
        return tuple(packets)

    def new_packet(self, day: date) -> Path:
        """A name in requests/ that is free."""
        names = (day.isoformat() if number == 1 else f"{day}-{number}" for number in count(1))
        return next(path for name in names if not os.path.lexists(path := self.root / REQUESTS / name))

    def _inputs(self, own_folder: str | None, further: str | tuple[str, ...]) -> tuple[str, ...]:
        """An empty folder is no fault. A further one that is not there is, since a drive may be disconnected."""
        paths = [os.path.normpath(self.root / os.path.expanduser(path)) for path in listed(further)]  # noqa: PTH111
        if own_folder is not None and (self.root / own_folder).exists():
            paths.insert(0, str(self.root / own_folder))
        return tuple(path for path in paths if not _is_empty_folder(path))


def _is_empty_folder(path: str) -> bool:
    faults: list[OSError] = []
    for _, folders, names in os.walk(path, onerror=faults.append):
        folders[:] = [name for name in folders if not name.startswith((".", "~$"))]
        if not all(map(is_system_file, names)) or any(Path(path, name).is_symlink() for name in folders):
            return False
    return not faults


def _opened(root: Path) -> WorkspaceFolder:
    path = root / FILE_NAME
    text = read_text(path)
    folder = WorkspaceFolder(root, settings_in(text, path))
    if folder.stated.parameters:
        # Only now is it known where the user's specs are, whose parameters count too.
        settings_in(text, path, library_of(folder.settings().specs))
    return folder


def find_folder(given: OnePath | None = None) -> WorkspaceFolder:
    """The workspace at `given` or else in the current folder or above it. Raises TieoutError if there is none."""
    start = Path(given if given is not None else ".").resolve()
    if start.name == FILE_NAME and start.is_file():
        start = start.parent
    for root in [start] if given is not None else [start, *start.parents]:
        if (root / FILE_NAME).is_file():
            return _opened(root)
    where = f"in {os.fspath(given)}" if given is not None else "in this folder or above it"
    raise TieoutError(f"there is no {FILE_NAME} {where}. 'tieout init' starts a workspace, and --workspace names one.")
