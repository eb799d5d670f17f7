"""Keeping the links that were found, and confirming them."""

import json
from collections.abc import Sequence
from pathlib import Path

from .books.links.search import FoundLink
from .parsers.problems import plural
from .specs import TieoutError, library_of
from .specs.errors import suggest
from .specs.headers import header_key
from .specs.keys import read_text
from .specs.line_links import CONFIRMED, INFERRED, LineLink
from .templates.files import new_file
from .workspace.routine.folder import WorkspaceFolder
from .workspace.routine.settings_file import FILE_NAME, settings_in

LINKS_FILE = "links.toml"
_OPENING = f"""\
# Invoice lines that equal the sum of these columns, to the cent. A minus marks a column in which a charge is positive.
# To confirm a link, use 'tieout specs confirm' in a workspace, or else move its line under a heading [{CONFIRMED}].
"""


def keep_links(links: Sequence[FoundLink], folder: Path) -> Path:
    """Add them to the folder's file of links, which keeps whatever it has. Returns its path."""
    import tomlkit

    path = folder / LINKS_FILE
    document = tomlkit.parse(read_text(path) if path.exists() else _OPENING)
    table = document.setdefault(INFERRED, tomlkit.table())
    for found in links:
        entry = tomlkit.string(found.link.text)
        differing = f", and {found.differing:,} not" if found.differing else ""
        table[found.link.line] = entry.comment(f"{plural(found.borne_out, 'line')} equal{differing}")
    with new_file(path) as stream:
        stream.write(document.as_string().encode())
    return path


def confirm_links(folder: WorkspaceFolder, lines: Sequence[str]) -> list[LineLink]:
    """State the inferred links of these invoice lines in tieout.toml: all of them, if none is named.

    Raises TieoutError, and confirms none, if a line has no link.
    """
    links = {header_key(link.line): link for link in library_of(folder.settings().specs).links}
    for line in lines:
        if header_key(line) not in links:
            names = [link.line for link in links.values()]
            raise TieoutError(f"no link was found for the line {json.dumps(line)}{suggest(line, names)}")
    chosen = [links[key] for key in dict.fromkeys(map(header_key, lines)) or links if not links[key].confirmed]
    if chosen:
        state(folder, CONFIRMED, {link.line: link.text for link in chosen})
    return chosen


def state(folder: WorkspaceFolder, table: str, entries: dict[str, object]) -> None:
    """Set some keys of one table in tieout.toml. The user's comments and order stay, and it must still be valid."""
    import tomlkit

    path = folder.root / FILE_NAME
    document = tomlkit.parse(read_text(path))
    document.setdefault(table, tomlkit.table()).update(entries)
    text = document.as_string()
    settings_in(text, path)
    with new_file(path) as stream:
        stream.write(text.encode())
