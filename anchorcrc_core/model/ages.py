"""Age bands: their usual spellings, and sensible ones to offer. A band is known by its first age."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from anchorcrc_core.model.checks import InputError, quoted, whole_number

OLDEST = 120
MAX_BANDS = 40
OLD_AGE = 70  # A registry in which nobody is so old has an upper age limit.

_UNITS = re.compile(
    r"\b(ages?d?|years?|yrs?|of|old)\b|(?<=\d)(years?|yrs?|y)\b|^\d\d?[.:)] (?=\D*\d)"
)
_N = r"(\d{1,3})"
# Each spelling, with what must be added to its numbers to give the first age, and the first beyond.
_SPELLINGS: list[tuple[str, int | None, int | None]] = [
    (rf"{_N}(?:-|to|through|_){_N}", 0, 1),
    (rf"{_N}(?:-|to)(?:under|<){_N}", 0, 0),
    (rf"\[{_N},{_N}\)", 0, 0),
    (rf"\[{_N},{_N}\]", 0, 1),
    (rf"\({_N},{_N}\]", 1, 1),
    (rf"{_N}(?:\+|plus|(?:and|or|&)(?:over|older|above|more|up))", 0, None),
    (rf"(?:>=|≥|\[){_N}(?:,inf[)\]])?", 0, None),
    (rf"(?:>|over|above|olderthan|\(){_N}(?:,inf[)\]])?", 1, None),
    (rf"(?:<|under|below|lessthan|youngerthan){_N}", None, 0),
    (rf"(?:<=|≤){_N}", None, 1),
    (rf"{_N}(?:and|or)(?:under|younger|below|less)", None, 1),
]


class Span(NamedTuple):
    first: int
    beyond: int  # The first age that it does not hold.


def span_of(label: str) -> Span | None:
    """None unless the label is a range of ages. One age alone is not."""
    text = re.sub(r"\s", "", re.sub("[‐‑‒–—−]", "-", _UNITS.sub("", label.casefold())))
    for pattern, to_first, to_beyond in _SPELLINGS:
        if found := re.fullmatch(pattern, text):
            first = 0 if to_first is None else int(found[1]) + to_first
            beyond = OLDEST + 1 if to_beyond is None else int(found.groups()[-1]) + to_beyond
            return Span(first, beyond) if first < min(beyond, OLDEST) else None
    return None


def spans_of(labels: Sequence[str]) -> dict[str, Span]:
    """Of those labels that are age bands. Beside ranges, a single age such as 0 is one too."""
    spans = {label: span for label in labels if (span := span_of(label))}
    singles = (label for label in labels if spans and re.fullmatch(r"[0-9]{1,2}", label))
    for label in list(singles):
        if not any(span.first <= int(label) < span.beyond for span in spans.values()):
            spans[label] = Span(int(label), int(label) + 1)
    ordered = sorted(spans, key=spans.__getitem__)
    for younger, older in pairwise(ordered):
        one, other = spans[younger], spans[older]
        # People write 40-50 and 50-60 for bands that meet at 50.
        if one != other and (one.first == other.first or one.beyond > other.first + 1):
            raise InputError(f"The age bands {quoted(younger)} and {quoted(older)} overlap.")
    return {label: spans[label] for label in ordered}


def with_gaps(spans: Iterable[Span]) -> tuple[int, ...]:
    """Their first ages, and those of the empty bands between them, and above them if they end early."""
    ordered = sorted(set(spans))
    gaps = [one.beyond for one, other in pairwise(ordered) if one.beyond < other.first]
    above = [last.beyond for last in ordered[-1:] if last.beyond <= OLD_AGE]
    return tuple(sorted({*(span.first for span in ordered), *gaps, *above}))


def checked_bands(ages: Any) -> tuple[int, ...]:
    if isinstance(ages, str) or not isinstance(ages, Iterable):
        raise InputError("Give the age bands as a list of their first ages, such as 20, 40, 60.")
    bands = tuple(whole_number(age, "An age band's first age", 0, OLDEST) for age in ages)
    whole_number(len(bands), "The number of age bands", 0, MAX_BANDS)
    if any(low >= high for low, high in pairwise(bands)):
        listed = ", ".join(map(str, bands))
        raise InputError(f"The age bands start at {listed}; each must be above the one before it.")
    return bands


def typed_bands(text: str) -> tuple[int, ...]:
    if all(spans := list(map(span_of, re.split("[,;]", text)))):
        return checked_bands(span.first for span in spans if span)
    pieces = re.split(r"[\s,;]+", text.strip(" ,;+")) if text.strip() else []
    if not all(re.fullmatch("[0-9]{1,3}", piece) for piece in pieces):
        raise InputError(
            f"The age bands {quoted(text)} should be their first ages, as in 20, 40, 60."
        )
    return checked_bands(map(int, pieces))


def proposed_bands(youngest: int, oldest: int, width: int) -> tuple[int, ...]:
    """The first does not reach far below the youngest, or it would take the weight of absent ages."""
    first = youngest if youngest in (16, 18) else youngest - youngest % 5
    last = min(oldest, 85 if width == 5 else 80)
    return first, *(age for age in range(0, last + 1, width) if age >= first + width / 2)


def band_names(bands: Sequence[int], beyond: int | None = None) -> list[str]:
    if beyond:
        return band_names([*bands, beyond])[:-1]
    closed = (
        f"{first}–{beyond - 1}" if beyond > first + 1 else str(first)
        for first, beyond in pairwise(bands)
    )
    return [*closed, f"{bands[-1]}+"]
