"""Where periods stand in time, read from their labels by one rule for counts, records and Python."""

import calendar
import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_WORDS = {
    **{
        name[:length]: f"mon {number}"
        for number, name in enumerate(_MONTH_NAMES.split(), 1)
        for length in (3, 4, None)
    },
    **dict.fromkeys(("q", "qtr", "quarter"), "q"),
    **dict.fromkeys(("w", "wk", "week"), "w"),
    **dict.fromkeys(("m", "month"), "m"),
    **dict.fromkeys(("fy", "sfy", "ffy", "fiscal", "financial"), "fy"),
    **dict.fromkeys(("year", "cy", "iso", "epi", "mmwr", "of", "to", "st", "nd", "rd", "th"), ""),
}
_ASIDE = re.compile(r"\s*\([^()]*\)$|[ t]00:00(:00)?$")  # "(provisional)", or a date's midnight.
_NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]{1,15})?")
_FULL_YEAR = r"(?:19|20)\d\d"
_YEAR, _ANY_YEAR = rf"(?P<year>{_FULL_YEAR})", rf"(?P<year>{_FULL_YEAR}|\d\d)"
_FISCAL_YEAR = rf"(?:fy )?{_ANY_YEAR}(?: (?P<end>{_FULL_YEAR}|\d\d))?"
_PART, _DAY = r"(?P<part>\d\d?)", r"(?P<day>\d\d?)"
_PER_YEAR = {"quarter": 4, "month": 12, "week": 52}


@dataclass(frozen=True)
class Timeline:
    """``places`` has each label's position, in steps of ``unit``.

    The unit is a year, quarter, month, week or day; ``"label"`` for plain numbers; or ``"period"``
    for labels that are no time, which keep the order given. ``doubt`` says how the labels were
    read, if they could be read in another way.
    """

    places: tuple[float, ...]
    unit: str
    doubt: str = ""

    @property
    def order(self) -> list[int]:
        """The labels' positions, from the earliest to the latest."""
        return sorted(range(len(self.places)), key=self.places.__getitem__)


def _words(label: str) -> str:
    """A label as words and numbers with one space between them: "Q1-2021" is "q 1 2021"."""
    text = _ASIDE.sub("", unicodedata.normalize("NFKC", label).casefold().strip())
    tokens = (_WORDS.get(token, token) for token in re.findall(r"[0-9]+|[^\W\d_]+", text))
    return " ".join(filter(None, tokens))


def _full_year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 70 else 1900)


def _fields(texts: Sequence[str], *patterns: str) -> list[dict[str, int]]:
    """Each text's numbers by the first pattern that it fits. Empty unless every text fits one."""
    rows = []
    for text in texts:
        if not (found := next(filter(None, (re.fullmatch(p, text) for p in patterns)), None)):
            return []
        given = {name: digits for name, digits in found.groupdict().items() if digits}
        rows.append(
            {k: _full_year(v) if k in ("year", "end") else int(v) for k, v in given.items()}
        )
    return rows


def _rises(places: Sequence[float]) -> bool:
    return all(before < after for before, after in pairwise(places))


def _is_in_order(places: Sequence[float]) -> bool:
    return _rises(places) or _rises(places[::-1])


def _span(places: Sequence[float]) -> float:
    return max(places) - min(places)


def _years(texts: Sequence[str]) -> Timeline | None:
    """2019, FY19, 2018/19, 201819, or runs of years such as 2010-2014, which stand at their middle."""
    joined = _fields(texts, rf"(?:fy )?{_YEAR}(?P<end>\d\d)")
    short = _fields(texts, r"(?P<year>\d\d) (?P<end>\d\d)")
    rows = joined or short or _fields(texts, rf"(?=fy |{_FULL_YEAR}){_FISCAL_YEAR}")
    lengths = {row["end"] - row["year"] for row in rows if "end" in row}
    # 2001-03 and 2001-04 are months: they would be runs that overlap, and differ in length.
    overlap = any(
        a.get("end", 0) > b["year"] >= a["year"] for a in rows for b in rows if a is not b
    )
    if not rows or min(lengths, default=1) < 1 or (overlap and len(lengths) > 1):
        return None
    if (joined or short) and lengths != {1}:
        return None
    places = tuple((row["year"] + row.get("end", row["year"])) / 2 for row in rows)
    return Timeline(places, "year", "as fiscal years" if joined else "")


def _halves(texts: Sequence[str]) -> Timeline | None:
    rows = _fields(texts, rf"h (?P<part>[12]) {_FISCAL_YEAR}", rf"{_FISCAL_YEAR} h (?P<part>[12])")
    return Timeline(tuple(r["year"] + r["part"] / 2 for r in rows), "year") if rows else None


def _week(year: int, week: int) -> int:
    return datetime.date.fromisocalendar(year, 1, 1).toordinal() // 7 + week


def _parts_of_years(texts: Sequence[str]) -> Timeline | None:
    """Quarters, months or weeks, each with its year."""
    quarters = [rf"(?:q {_PART}) {_FISCAL_YEAR}", rf"{_PART} q {_FISCAL_YEAR}"]
    numbered = [rf"{_YEAR} ?(?P<part>\d\d)", rf"{_YEAR} {_PART}", rf"{_PART} {_YEAR}"]
    months = [rf"m(?:on)? {_PART} {_ANY_YEAR}", rf"{_YEAR} m(?:on)? {_PART}", *numbered]
    forms = (
        ("quarter", 4, [*quarters, rf"{_FISCAL_YEAR} q {_PART}"], ""),
        ("month", 12, months, ""),
        ("week", 53, [rf"w {_PART} {_ANY_YEAR}", rf"{_YEAR} w {_PART}"], ""),
        ("week", 53, numbered, "as years and weeks"),
    )
    for unit, most, patterns, doubt in forms:
        rows = _fields(texts, *patterns)
        if rows and all(1 <= row["part"] <= most for row in rows):
            places = tuple(
                _week(r["year"], r["part"]) if unit == "week" else r["year"] * most + r["part"]
                for r in rows
            )
            # "Jan 14" may be a day, and is likely one if it lies years from "Jan 21".
            lacks_century = not any(re.search(_FULL_YEAR, text) for text in texts)
            if lacks_century and any(b - a > most for a, b in pairwise(sorted(places))):
                doubt = f"as {unit}s of years that are written with two digits"
            return Timeline(places, unit, doubt)
    return None


def _spaced(dates: Sequence[datetime.date]) -> Timeline:
    """Dates take the unit by which they are spaced."""
    month_ends = all(d.day == calendar.monthrange(d.year, d.month)[1] for d in dates)
    if month_ends or len({date.day for date in dates}) == 1:
        counts, units = (
            [12 * d.year + d.month for d in dates],
            {"year": 12, "quarter": 3, "month": 1},
        )
    else:
        counts, units = [date.toordinal() for date in dates], {"week": 7, "day": 1}
    gap = math.gcd(*(count - counts[0] for count in counts))
    unit = next(unit for unit, length in units.items() if gap % length == 0)
    return Timeline(tuple(count // units[unit] for count in counts), unit)


def _dated(texts: Sequence[str], *patterns: str) -> Timeline | None:
    try:
        dates = [datetime.date(r["year"], r["part"], r["day"]) for r in _fields(texts, *patterns)]
    except ValueError:
        return None
    return _spaced(dates) if dates else None


def _dates(texts: Sequence[str]) -> Timeline | None:
    plain = _dated(
        texts,
        rf"{_YEAR} {_PART} {_DAY}",
        rf"{_YEAR}(?P<part>\d\d)(?P<day>\d\d)",
        rf"{_DAY} mon {_PART} {_ANY_YEAR}",
        rf"mon {_PART} {_DAY} {_ANY_YEAR}",
    )
    day_first = _dated(texts, rf"{_DAY} {_PART} {_ANY_YEAR}")
    month_first = _dated(texts, rf"{_PART} {_DAY} {_ANY_YEAR}")
    if plain or not (day_first and month_first) or day_first == month_first:
        return plain or day_first or month_first
    units = ["year", "quarter", "month", "week", "day"]
    how, likelier = min(
        ("the day", day_first),
        ("the month", month_first),
        key=lambda each: (units.index(each[1].unit), not _is_in_order(each[1].places)),
    )
    steps = {tuple(p - each.places[0] for p in each.places) for each in (day_first, month_first)}
    is_same = len(steps) == 1 and day_first.unit == month_first.unit
    doubt = "" if is_same else f"as dates with {how} first"
    return Timeline(likelier.places, likelier.unit, doubt)


def _around_new_year(parts: Sequence[float], unit: str) -> Timeline:
    """Quarters, months or weeks without a year. They may run across New Year."""
    cycle = max(_PER_YEAR[unit], *parts)
    plain = tuple(parts)
    readings = [tuple(p + cycle * (p < first) for p in parts) for first in sorted(parts)]
    chosen = min(readings, key=lambda r: (_span(r), not _rises(r), not _is_in_order(r)))
    if _rises(plain) or (len(plain) > 2 and _is_in_order(plain)):
        has_rival = _span(chosen) == len(parts) - 1 < _span(plain)
        return Timeline(plain, unit, f"as {unit}s of one year" if has_rival else "")
    if _is_in_order(chosen) or (chosen == plain and not any(map(_is_in_order, readings))):
        return Timeline(chosen, unit)
    where = "of one year" if chosen == plain else "across New Year"
    return Timeline(chosen, unit, f"as {unit}s {where}")


def _parts_alone(texts: Sequence[str]) -> Timeline | None:
    for unit, word in {"quarter": "q", "month": "m(?:on)?", "week": "w", "day": "day"}.items():
        if parts := [row["part"] for row in _fields(texts, rf"{word} (?P<part>\d{{1,4}})")]:
            most = 53 if unit == "week" else _PER_YEAR.get(unit, 0)
            is_of_a_year = min(parts) >= 1 and max(parts) <= most
            return _around_new_year(parts, unit) if is_of_a_year else Timeline(tuple(parts), unit)
    return None


def _numbers(numbers: Sequence[float]) -> Timeline:
    """Numbers stay numbers, unless they pass from the end of a year to its start."""
    plain = Timeline(tuple(numbers), "label")
    unit = {4: "quarter", 11: "month", 12: "month", 51: "week", 52: "week", 53: "week"}.get(
        int(max(numbers))
    )
    if not unit or min(numbers) not in (1, 2) or any(number % 1 for number in numbers):
        return plain
    cyclic = _around_new_year(numbers, unit)
    is_unbroken = _span(cyclic.places) == len(numbers) - 1
    if cyclic.places == plain.places:
        has_rival = cyclic.doubt and unit != "quarter" and _is_in_order(numbers)
        return Timeline(plain.places, "label", "as plain numbers" if has_rival else "")
    if not (is_unbroken or _is_in_order(cyclic.places)):
        return plain
    if unit == "quarter":  # So few small numbers are as likely to be just out of order.
        return Timeline(plain.places, "label", "as plain numbers")
    return Timeline(cyclic.places, unit, f"as {unit}s across New Year")


def _numbers_within(labels: Sequence[str]) -> list[int] | None:
    """The year in each label, or else its first number: a hint of order in "Wave 2"."""
    for pattern in (rf"(?<!\d){_FULL_YEAR}(?!\d)", r"[0-9]{1,15}"):
        found = [match for label in labels if (match := re.search(pattern, label))]
        if len(found) == len(labels):
            return [int(match[0]) for match in found]
    return None


_CALENDARS: tuple[Callable[[Sequence[str]], Timeline | None], ...] = (
    _years,
    _halves,
    _parts_of_years,
    _dates,
    _parts_alone,
)


def read_timeline(labels: Sequence[str]) -> Timeline:
    """The first reading that fits every label, and gives each a place of its own."""
    texts = list(map(_words, labels))
    readings = [read(texts) for read in _CALENDARS]
    if all(map(_NUMBER.fullmatch, labels)):
        numbers = list(map(float, labels))
        if all(re.fullmatch(rf"{_FULL_YEAR}(\.\d+)?", label) for label in labels):
            readings = [Timeline(tuple(numbers), "year")]
        elif not all(
            re.fullmatch(rf"\d{{6}}|\d{{8}}|\d\d\.{_FULL_YEAR}", label) for label in labels
        ):
            readings = []
        readings.append(_numbers(numbers))
    for reading in filter(None, readings):
        if len(set(reading.places)) == len(labels):
            return reading
    hints = _numbers_within(labels)
    doubt = "in the order given" if hints and hints != sorted(hints) else ""
    return Timeline(tuple(range(len(labels))), "period", doubt)


def listing_order(labels: Sequence[str]) -> list[int]:
    """The order in which to list periods that come in none of their own, as in a file of people."""
    timeline, hints = read_timeline(labels), _numbers_within(labels)
    if timeline.unit == "period" and hints:
        return sorted(timeline.order, key=hints.__getitem__)
    return timeline.order
