"""Reading a TOML file, and its tables into typed shapes, with a message that names whatever is wrong."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from .errors import SpecError, suggest

Toml = dict[str, Any]
Keys = TypeVar("Keys", bound=msgspec.Struct)


def read_keys(table: object, shape: type[Keys], place: str) -> Keys:
    """A TOML table as `shape`. An unknown key or a wrong value is refused with its place."""
    known = shape.__struct_encode_fields__
    if isinstance(table, dict):
        for key in table:
            if key not in known:
                raise SpecError(f"{place}: unknown key '{key}'{suggest(key, known)}")
    try:
        return msgspec.convert(table, shape)
    except msgspec.ValidationError as error:
        raise SpecError(f"{place}: {_reword(str(error), shape)}") from None


def check_inner_tables(table: Toml, prefix: str, **shapes: type[msgspec.Struct]) -> None:
    """Refuse a wrong key in any of the named inner tables, which `read_keys` on the outer one would pass over."""
    for name, shape in shapes.items():
        if name in table:
            read_keys(table[name], shape, f"{prefix}{name}")


def _reword(message: str, shape: type[msgspec.Struct]) -> str:
    message = message.replace("Object missing required field", "missing key").replace("`", "'")
    match = re.fullmatch(r"Invalid enum value (.*) - at '\$\.(\w+)'", message)
    if not match:
        return re.sub(r"(.*) - at '\$\.(.*)'", r"key '\2': \1", message)
    kind = next(field.type for field in msgspec.structs.fields(shape) if field.encode_name == match[2])
    choices = [word or number for word, number in re.findall(r"'(\w+)'|\b(\d+)\b", str(kind))]
    value, key = match.groups()
    advice = suggest(value.strip("'"), choices)
    return f"'{key}' cannot be {value}{advice}"


MAX_SPEC_BYTES = 1_000_000


def read_toml(path: Path) -> Toml:
    return parse_toml(read_text(path), path)


def read_text(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_SPEC_BYTES:
            raise SpecError(f"{path}: a spec may not be larger than {MAX_SPEC_BYTES:,} bytes.")
        data = path.read_bytes()
        return data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except OSError as error:
        raise SpecError(f"{path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise SpecError(f"{path}: save the spec as UTF-8.") from None


def parse_toml(text: str, path: Path) -> Toml:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise SpecError(f"{path}: this is not valid TOML: {error}.") from None
