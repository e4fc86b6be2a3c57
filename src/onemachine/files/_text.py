"""From bytes to text."""

import codecs
import re

from .._runtime.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_POLISH_LETTERS = re.escape("ąłśźżĄŁŚŹŻ".encode("cp1250"))  # rare symbols in the western page


def _code_page(data: bytes) -> str:
    """Cyrillic words are runs of high bytes; accented Latin letters stand among plain ones."""
    among_latin = len(re.findall(rb"(?<=[A-Za-z])[\xc0-\xff]|[\xc0-\xff](?=[A-Za-z])", data))
    if len(re.findall(rb"[\xc0-\xff]{2}", data)) > among_latin:
        return "cp1251"
    polish = rb"[A-Za-z][%s]|[%s][A-Za-z]|[Ww]ykona|[Tt]rwania|[Zz]adani" % (_POLISH_LETTERS, _POLISH_LETTERS)
    return "cp1250" if re.search(polish, data) else "cp1252"


def _detect(data: bytes, notices: list[str]) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if data[:1000].count(0) > len(data[:1000]) / 20:
        return "utf-16-le" if data[1:1000:2].count(0) > data[:1000:2].count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        text = data.decode(errors="replace")
        if len(re.findall("[^\0-\x7f\ufffd]", text)) > text.count("\ufffd"):
            return "utf-8"  # with a stray byte, whose line will be named
        page = _code_page(data)
        notices.append(f"the text is not UTF-8, and was read as {page}; if names look wrong, set --encoding")
        return page
    return "utf-8"


def decode(data: bytes, encoding: str | None, notices: list[str]) -> str:
    encoding = encoding or _detect(data, notices)
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except LookupError:
        raise InputError(f"--encoding: {encoding!r} is not a known encoding") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not {encoding} text: name the encoding with --encoding") from None
    if "\0" in text:
        raise InputError("this is not a text file or an xlsx workbook")
    return text
