"""Who a request is from, and the invoice that it is about."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path

from ...specs import TieoutError
from ...specs.errors import suggest


@dataclass(frozen=True)
class Details:
    """What the request needs that no report holds. Anything left out is a visible blank."""

    name: str = ""
    company: str = ""
    email: str = ""
    phone: str = ""
    invoice_number: str = ""
    invoice_date: date | None = None


CONTACT_KEYS = tuple(field.name for field in fields(Details)[:4])


def read_contact(contact: str | os.PathLike[str] | Mapping[str, str] | None) -> dict[str, str]:
    """Contact details as given, or from a TOML file, where they may be under [contact]."""
    table: Mapping[str, object] = contact if isinstance(contact, Mapping) else {}
    place = "contact" if contact is None or isinstance(contact, Mapping) else os.fspath(contact)
    if contact is not None and not isinstance(contact, Mapping):
        try:
            toml = tomllib.loads(Path(contact).read_text("utf-8-sig"))
        except OSError as error:
            raise TieoutError(f"{place}: {error.strerror}.") from None
        except ValueError as error:
            raise TieoutError(f"{place}: this is not valid TOML in UTF-8: {error}.") from None
        table = toml.pop("contact") | toml if isinstance(toml.get("contact"), dict) else toml
    for key in table:
        if key not in CONTACT_KEYS:
            raise TieoutError(f"{place}: unknown key '{key}'{suggest(key, CONTACT_KEYS)}")
    return {key: str(value) for key, value in table.items()}
