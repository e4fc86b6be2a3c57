"""Settings files: options in TOML, under the names of their flags."""

import json
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._runtime.atomic import StrPath, atomic
from .._runtime.errors import InputError
from .options import COMMAND_KEYS, OPTIONS, READING_KEYS, SavedNames, flag_name
from .tables.bytes import bytes_of, decode
from .tables.keywords import as_texts
from .tables.request import Request

# For each kind of option, the TOML types that it accepts and their description.
_TOML_TYPES: dict[Any, tuple[tuple[type, ...], str]] = {
    bool: ((bool,), "true or false"),
    int: ((int,), "a whole number"),
    float: ((int, float), "a number"),
    str: ((str,), "in quotes"),
    Path: ((str,), "in quotes"),
}
_INPUT_FILES = ("changeover", "initial", "plan")  # the options that may name a file to read


def _load(path: StrPath) -> dict[str, Any]:
    """Read a settings file, and check its keys and the types of its values."""
    settings, known = {}, (*READING_KEYS, *COMMAND_KEYS)
    for key, value in tomllib.loads(decode(bytes_of(path), Request())).items():
        keyword = "mapping" if key == "map" else key.replace("-", "_")
        if keyword not in known:
            raise InputError(f"{key!r} is not one of the options {', '.join(map(flag_name, known))}")
        if keyword in settings:
            raise InputError(f"{key!r} is given twice")
        if (option := OPTIONS[keyword]).kind is not list and not option.any_type:
            types, description = _TOML_TYPES[option.kind]
            if type(value) not in types:
                raise InputError(f"{key!r} must be {description}, not {value!r}")
        if keyword in _INPUT_FILES and isinstance(value, str) and not os.path.isfile(value):
            beside = os.path.join(os.path.dirname(os.path.expanduser(path)), value)
            value = beside if os.path.isfile(beside) else value
        settings[keyword] = SavedNames(as_texts(value)) if keyword == "first" else value
    return settings


def _conditions(options: Mapping[str, Any]) -> list[str]:
    """Return `where` and `without` as one list of texts such as "Status!=Done"."""
    return as_texts(options.get("where", [])) + as_texts(options.get("without", []), "!=")


def _overridden(saved: list[str], given: list[str], after_header: str) -> list[str]:
    """Return the given pairs, and the saved pairs that concern other columns.

    `after_header` is a regular expression for the part of a pair that follows the column's header.
    """
    headers = {text: re.sub(after_header, "", text).strip().casefold() for text in saved + given}
    return [text for text in saved if headers[text] not in map(headers.get, given)] + given


def with_settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """Merge the given options with those in the file that the option `settings` names.

    An option that is None or False counts as not given. A given option overrides the file's; `mapping` and
    `where` do so column by column. An input file that the settings name is looked for in the working
    directory first, and then beside the settings file.
    """
    given = {keyword: value for keyword, value in options.items() if value is not None and value is not False}
    if (path := given.pop("settings", None)) is None:
        return given
    try:
        saved = _load(path)
    except (InputError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path}: {error}") from None
    mapping = _overridden(as_texts(saved.get("mapping", [])), as_texts(given.get("mapping", [])), "=[^=]*$")
    where = _overridden(_conditions(saved), _conditions(given), "!?=.*")
    merged = saved | given | {"mapping": mapping, "where": where, "without": []}
    return {key: value for key, value in merged.items() if not isinstance(value, list | tuple) or value}


def _toml(value: Any) -> str:
    """Write a value in TOML's syntax. A JSON string is a TOML string, unless it has the character DEL."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, int | float):
        return str(value).lower()
    return json.dumps(as_texts(value)[0], ensure_ascii=False).replace("\x7f", "\\u007f")


def save_settings(options: Mapping[str, Any], path: StrPath) -> None:
    """Write options to a settings file."""
    lines = [f"{flag_name(keyword)} = {_toml(value)}\n" for keyword, value in options.items()]
    with atomic(path) as draft:
        draft.write_text("".join(lines), "utf-8", "backslashreplace")
