"""Reading who a request is from."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path

from ...specs import TieoutError
from ...specs.errors import suggest
from .model import Contact

CONTACT_KEYS = tuple(field.name for field in fields(Contact))


def read_contact(contact: str | os.PathLike[str] | Mapping[str, str] | None) -> dict[str, str]:
    """Contact details as given, or from a TOML file, where they may be under [contact]. An unknown key is refused."""
    if contact is None:
        return {}
    table: Mapping[str, object]
    if isinstance(contact, Mapping):
        place, table = "contact", contact
    else:
        place, table = os.fspath(contact), _read_file(Path(contact))
    for key in table:
        if key not in CONTACT_KEYS:
            raise TieoutError(f"{place}: unknown key '{key}'{suggest(key, CONTACT_KEYS)}")
    return {key: str(value) for key, value in table.items()}


def _read_file(path: Path) -> Mapping[str, object]:
    try:
        toml = tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise TieoutError(f"{path}: {error.strerror}.") from None
    except ValueError as error:
        raise TieoutError(f"{path}: this is not valid TOML in UTF-8: {error}.") from None
    if isinstance(toml.get("contact"), dict):
        return dict(toml.pop("contact")) | toml
    return toml
