"""Read a column of ages, in years or in bands. What cannot be an age is named, and never banded."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from anchorcrc_core.files.cells.linking import Positions
from anchorcrc_core.files.cells.values import MEANINGS, Levels, normalised
from anchorcrc_core.files.records.people import People
from anchorcrc_core.model import ages
from anchorcrc_core.model.checks import InputError, listed, plural, quoted
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.subgroups import NO_BAND

NO_AGE = "(no age)"

_YEARS = re.compile(r"([0-9]{1,3})([.,][0-9]*)? ?(y|yrs?|years?)?")
_HARMLESS = re.compile(
    r"-?[0-9]{1,4}|[^0-9]{1,15}"
)  # A date of birth is not repeated in a message.
_NONE = -1


class AgeBands(NamedTuple):
    levels: list[str]
    level: Positions  # Each person's.
    bands: tuple[int, ...]
    band: Positions  # Each person's, or NO_BAND if they are younger than the first, or have no age.
    warnings: list[Notice]


def _in_years(texts: Sequence[str], rows: Positions) -> Positions:
    years = np.array(
        [int(found[1]) if (found := _YEARS.fullmatch(text.casefold())) else _NONE for text in texts]
    )
    years[years > ages.OLDEST] = _NONE
    # 99 is a common code for unknown. As an age, it would have neighbours.
    if rows[years == 99].sum() > 4 + 2 * rows[(years >= 95) & (years < 99)].sum():
        years[years == 99] = _NONE
    return years


def _about_the_unusable(
    people: People, column: str, values: Levels, is_odd: Sequence[bool]
) -> list[Notice]:
    if not len(rows := np.flatnonzero(np.asarray(is_odd)[values.positions])):
        return []
    odd = [text for text, flag in zip(values.texts, is_odd, strict=True) if flag]
    shown = sorted({text for text in odd if _HARMLESS.fullmatch(text)})
    such_as = f" ({listed(shown, 5)})" if shown else ""
    message = (
        f"Column {quoted(column)} holds what cannot be an age{such_as} in {plural(len(rows), 'row')}: "
        f"{people.rows.describe(rows)}. Those people count as having no age. Correct them if you can."
    )
    return [Notice("ages_not_usable", message)]


def _bands(
    present: Positions, chosen: tuple[int, ...], width: int, is_banded: bool
) -> tuple[int, ...]:
    if is_banded and (
        cutting := [age for age in chosen if age not in present and present[0] < age]
    ):
        raise InputError(
            f"The ages come in bands that start at {', '.join(map(str, present))}, so no band can "
            f"start at {cutting[0]}."
        )
    if not chosen:
        width = width if present[-1] >= 20 else 5
        return (
            tuple(present.tolist())
            if is_banded
            else ages.proposed_bands(int(present[0]), int(present[-1]), width)
        )
    if chosen[0] > present[-1]:
        raise InputError(f"The first age band starts at {chosen[0]}, and nobody is that old.")
    # A band that is younger than everyone would only lend its weight to the next.
    first = max(int(np.searchsorted(chosen, present[0], side="right")) - 1, 0)
    return tuple(age for age in chosen[first:] if age <= present[-1])


def read_ages(
    people: People, values: Levels, column: str, chosen: tuple[int, ...], width: int
) -> AgeBands:
    """``width`` is that of the proposed bands, for ages in years if no bands are ``chosen``."""
    texts = [text.strip() for text in values.texts]
    rows = np.bincount(values.positions, minlength=len(texts))
    in_bands, years = ages.first_ages(texts), _in_years(texts, rows)
    as_bands = np.array([in_bands.get(text, _NONE) for text in texts])
    is_range = np.array([ages.span_of(text) is not None for text in texts])
    # Years often come with an open top band, such as 90+.
    is_banded = rows[is_range].sum() > rows[years != _NONE].sum()
    age = as_bands if is_banded else np.where(years == _NONE, as_bands, years)
    is_odd = [
        a == _NONE and MEANINGS.get(normalised(t), True) is not None
        for a, t in zip(age, texts, strict=True)
    ]
    if rows[age != _NONE].sum() <= rows[is_odd].sum():
        raise InputError(
            f"Column {quoted(column)} does not hold ages. They should be years, such as 47, or bands, "
            "such as 40-59 and 85+. From dates of birth, work the ages out first."
        )
    bands = _bands(np.unique(age[(age != _NONE) & (rows > 0)]), chosen, width, is_banded)
    if not is_banded:
        _refuse_cut_ranges(
            [text for text, flag in zip(texts, is_range, strict=True) if flag], bands
        )
    # Counted from 1, so that those who are too young have 0.
    of_value = np.where(age == _NONE, _NONE, np.searchsorted(bands, age, side="right"))
    place = people.agreed(of_value[values.positions], f"ages in {quoted(column)}")
    names = ages.band_names(bands)
    if is_banded and not chosen:
        spelt = {first: text for text, first in reversed(in_bands.items())}
        names = [spelt[first] for first in bands]
    return AgeBands(
        levels=[f"under {bands[0]}", *names, NO_AGE],
        level=np.where(place == _NONE, len(bands) + 1, place),
        bands=bands,
        band=np.maximum(place - 1, NO_BAND),
        warnings=_about_the_unusable(people, column, values, is_odd),
    )


def _refuse_cut_ranges(ranges: Sequence[str], bands: Sequence[int]) -> None:
    for text in ranges:
        span = ages.span_of(text)
        if span and (inside := [age for age in bands if span.first < age < span.beyond]):
            raise InputError(
                f"Some ages are given only as {quoted(text)}, so no band can start at {inside[0]}. "
                "Choose other bands."
            )
