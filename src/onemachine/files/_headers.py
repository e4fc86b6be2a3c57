"""What a column's header says: its field and its unit, in English, Russian or Polish."""

import re
import unicodedata
from typing import Any

# Within a field, earlier headers are preferred. Case, accents, spaces and punctuation do not count.
_HEADERS = {
    "names": """job, job id, job name, job no, job number, task, task id, task name, id, name, names, order,
        order id, order no, order number, key, no, nr, j, работа, требование, задача, задание, заказ,
        название, наименование, имя, номер, номер работы, номер заказа, zadanie, zlecenie, nazwa,
        nazwa zadania, nr zadania, numer zadania, numer, praca, lp""",
    "processing": """p, pj, pi, pt, processing, processing time, processing times, proc, proc time,
        process time, duration, durations, dur, time, length, run time, job time, task time, длительность,
        продолжительность, время, время обработки, время выполнения, время обслуживания,
        длительность обработки, длительность выполнения, продолжительность обслуживания, трудоёмкость, czas,
        czas wykonania, czas wykonywania, czas trwania, czas przetwarzania, czas obróbki, czas realizacji""",
    "due": """d, dj, di, dd, due, due date, due dates, due time, due by, due day, due at, date due, deadline,
        срок, директивный срок, срок выполнения, срок сдачи, срок исполнения, срок завершения, крайний срок,
        дедлайн, дата сдачи, termin, termin wykonania, termin zakończenia, termin realizacji, termin oddania,
        wymagany termin, wymagany termin zakończenia, żądany termin zakończenia, linia krytyczna""",
    "release": """r, rj, ri, release, release date, release dates, release time, release day, released, ready,
        ready time, ready date, arrival, arrival time, arrival date, available, available from,
        earliest start, поступление, момент поступления, время поступления, дата поступления, готовность,
        время готовности, дата готовности, момент готовности, gotowość, termin gotowości, czas gotowości,
        moment gotowości, data gotowości, dostępność, termin dostępności, czas dostępności, data dostępności,
        czas przybycia, termin przybycia""",
    "weight": """w, wj, wi, weight, weights, job weight, penalty, importance, вес, штраф, важность,
        весовой коэффициент, waga, kara, ważność""",
}
_UNITS = {
    "seconds": "s, sec, secs, second, seconds, с, сек, секунды, секунд, sek, sekundy",
    "minutes": "min, mins, minute, minutes, мин, минуты, минут, minuty, minut",
    "hours": "h, hr, hrs, hour, hours, ч, час, часы, часов, g, godz, godziny, godzin",
    "days": "d, day, days, д, дн, дни, дней, день, сут, сутки, dni, dzień",
    "weeks": "wk, wks, week, weeks, нед, недели, недель, tydz, tyg, tygodnie",
}


def folded(text: Any) -> str:
    letters = unicodedata.normalize("NFKD", str(text).casefold().replace("ł", "l"))
    return "".join(letter for letter in letters if letter.isalnum())


def _index(table: dict[str, str]) -> dict[str, str]:
    return {folded(word): key for key, words in table.items() for word in words.split(",")}


_FIELD_BY_HEADER, _UNIT_BY_WORD = _index(_HEADERS), _index(_UNITS)


def unit_of(word: str) -> str | None:
    return _UNIT_BY_WORD.get(folded(word))


def split_header(header: Any) -> tuple[str, str]:
    """The folded name and the unit's text, as in "Duration (h)", "Длительность, ч" or "duration_hours"."""
    text = unicodedata.normalize("NFKC", str(header)).strip()
    found = re.fullmatch(r"(.+?)\s*(?:[(\[](.*)[)\]]|,(.*))[\s:*]*", text, re.DOTALL)
    if found and (found[2] is not None or unit_of(found[3])):
        return folded(found[1]), (found[2] or found[3] or "").strip()
    found = re.fullmatch(r"(.+?)[\s_/]+(?:in[\s_])?([^\W_]+)\.?", text, re.DOTALL)
    if found and folded(text) not in _FIELD_BY_HEADER and unit_of(found[2]):
        return folded(found[1]), found[2]
    return folded(text), ""


def field_of(header: Any) -> str | None:
    """The argument of Instance that a column under this header gives."""
    return _FIELD_BY_HEADER.get(split_header(header)[0]) if isinstance(header, str) else None


def preference(header: Any) -> int:
    return list(_FIELD_BY_HEADER).index(split_header(header)[0])
