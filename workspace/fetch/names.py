"""Where a server's file goes in downloads/: always inside it, and by the same rules on every system."""

import hashlib
import re
import unicodedata
from itertools import count
from pathlib import Path

DRAFT_PREFIX = "~$fetch-"
_LONGEST_NAME = 200
# What Windows forbids or drops, what would pass for a draft, and the bytes of a name that is not UTF-8.
_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*\udc80-\udcff]|[. ]\Z|\A~(?=\$fetch-)')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|\Z)", re.IGNORECASE)


def safe_name(name: str) -> str:
    """The name, with any character that some system would misread written as in a URL: `a:b` is `a%3Ab`."""
    safe = _UNSAFE.sub(lambda match: _escaped(match[0]), name)
    if _DEVICE.match(safe):
        safe = _escaped(safe[0]) + safe[1:]
    spelled = safe.encode()
    if len(spelled) > _LONGEST_NAME:
        start, end = spelled[:120].decode(errors="ignore"), spelled[-60:].decode(errors="ignore")
        safe = f"{start}~{hashlib.sha256(spelled).hexdigest()[:12]}~{end}"
    return safe


def _escaped(character: str) -> str:
    return f"%{ord(character) & 0xFF:02X}"


def folded(name: str) -> str:
    """Names with the same fold are one name on Windows or macOS."""
    return unicodedata.normalize("NFC", name).casefold()


def make_folders(top: Path, names: tuple[str, ...]) -> Path:
    """The folder that `names` lead to from `top`. Where a file or a link has a folder's name, `NAME~002` stands in."""
    folder = top
    for name in names:
        present = {folded(path.name): path for path in sorted(folder.iterdir())}
        for number in count(1):
            wanted = name if number == 1 else f"{name}~{number:03}"
            path = present.get(folded(wanted), folder / wanted)
            if folded(wanted) not in present or _is_real_folder(path):
                break
        path.mkdir(exist_ok=True)
        folder = path
    return folder


def _is_real_folder(path: Path) -> bool:
    """Resolving also sees through the junctions of Windows."""
    return path.is_dir() and not path.is_symlink() and path.resolve().parent == path.parent.resolve()


def version_path(folder: Path, name: str, number: int) -> Path:
    """A later version is `NAME~002/NAME`. So it keeps its name, and its path sorts after the earlier ones'."""
    return folder / name if number == 1 else folder / f"{name}~{number:03}" / name


def last_version(folder: Path, name: str) -> int:
    """The highest number that is taken in the folder, by anything and in any case. 0 if the name is free."""
    pattern = re.compile(re.escape(folded(name)) + r"(?:~([0-9]{3,}))?")
    matches = (pattern.fullmatch(folded(path.name)) for path in folder.iterdir())
    return max((int(match[1] or 1) for match in matches if match), default=0)


def folder_of_versions(names: tuple[str, ...]) -> tuple[str, ...]:
    """Where the first version lies, given the names that lead to any version."""
    *folders, name = names
    if folders and re.fullmatch(re.escape(name) + "~[0-9]{3,}", folders[-1]):
        folders.pop()
    return tuple(folders)
