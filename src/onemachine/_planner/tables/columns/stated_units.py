"""Telling a unit that a text states from a word that only looks like one."""

import re

from ..cells import tidy
from ..words import Unit, is_one_of, read_unit, unit_of, unit_within

# The places in a title where a unit may be stated. The first is between punctuation, as in "Unit: min".
_ALONE = re.compile(r"(?:^|(?<=[(\[,:;=])|(?<= [-–] ))\s*([^()\[\],:;=\d–-]+?)\s*(?=$|[)\],;])")
_WORD_PAIR = re.compile(r"(?=\b([^\W\d]+)(?:[\s-]+| / )([^\W\d]+)\b(?!\.?[ #:-]*\d{1,3}\b))")  # "in min"
_FIRST_WORD = re.compile(r"(?i)(?:^|\()(\w{3,}) (?:to|between|from|per|needed)\b")  # "Hours to clean"
_MULTIPLE = re.compile(r"[(\[]([x×]?[\d.,/]+ ?([^\W\d]+))[)\]]")  # "(0.1 h)"
# A single letter may be a symbol or name a hall. The words occur in "Day shift" and "Second line".
_NO_UNIT = re.compile(r"[a-gi-zA-Z]|(?i:(the )?(day|week|second))")
_IN_PHRASE = re.compile(r"(?i)(?<= )(day|week|second)\b|\b(day|week|second)(?= )")
# Days and weeks often say when work is done. They count only here, as in "(days)" and "Times in days".
_PHRASE_END = re.compile(r"(?i)(?:[(\[]|\b(?:in|en|em|в|w|unit)\W+)([\w ]+?) ?(?:$|[.,;)\]])")


def stated_units(text: str) -> list[Unit]:
    """Return the units that a title, a footnote or a sheet's name states.

    "Times (h)", "Unit: min", "All times in minutes" and "Cleaning minutes" state a unit. "Week 31", "Day
    shift" and "Rinse table (Filler 2)" do not. "(shifts)" and "(0.1 h)" state one that is not understood.
    """
    text = re.sub(r"(?<= )[(\[]s[)\]]", "(sec)", tidy(text).replace("(H)", "(h)").replace("_", " "))
    words = _ALONE.findall(text) + _FIRST_WORD.findall(text)
    words += [second for first, second in _WORD_PAIR.findall(text) if is_one_of("before_units", first)]
    known = [unit for word in words if not _NO_UNIT.fullmatch(word) and (unit := read_unit(word)).name]
    known = [u for u in known if u.name not in ("days", "weeks") or u.text in _PHRASE_END.findall(text)]
    unknown = [word for word in re.findall(r"\((\w+s)\)", text) if is_one_of("other_units", word)]
    unknown += [whole for whole, word in _MULTIPLE.findall(text) if unit_of(word)]
    return known + list(map(Unit, unknown))


def unit_of_header(header: str) -> Unit:
    """Return the unit in the header of the times, or in a matrix's corner. There any word may name it."""
    return next(iter(stated_units(header)), read_unit(unit_within(_IN_PHRASE.sub("", header)) or ""))
