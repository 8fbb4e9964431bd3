"""Tell from their wording whether labels name periods, which must not be added up, or groups."""

import re
from collections.abc import Iterable

from anchorcrc_core.model.checks import listed
from anchorcrc_core.model.periods import names_weeks, read_timeline
from anchorcrc_core.model.spellings import ENGLISH_MONTHS, MONTHS
from anchorcrc_core.model.study_counts import StudyCounts

_WORD = re.compile(r"[^\W\d_]{0,2}\d+|[^\W\d_]+")  # "Q1" and "FY20" stay whole; "North2020" is two.
_NUMBER = re.compile(r"[\d\s,.'<>]+")


def _are_times(labels: Iterable[str]) -> bool:
    return read_timeline(list(dict.fromkeys(labels))).unit not in ("label", "period")


def as_headed(heading: str, cells: list[str]) -> list[str]:
    """Numbers under the heading "week" are written as weeks, since the rows do not keep the heading."""
    if not names_weeks(heading):
        return cells
    with_years = (re.sub(r"^(\d{4})[-/. ]?(\d\d?)$", r"\1-W\2", cell) for cell in cells)
    return [re.sub(r"^(\d\d?)$", r"W\1", cell) for cell in with_years]


def kind_of(cells: Iterable[str]) -> str | None:
    """What a column could label: "period", "group", or None if it may hold counts."""
    if not (labels := list(filter(None, cells))):
        return None
    if _are_times(labels):
        return "period"
    return None if any(map(_NUMBER.fullmatch, labels)) else "group"


def _is_a_time(word: str) -> bool:
    """Within a name, another language's month is likelier a place, as Mayo is."""
    is_foreign = word in MONTHS and not any(name.startswith(word) for name in ENGLISH_MONTHS)
    return _are_times([word]) and not is_foreign


def _of_different_times(labels: list[str]) -> list[str]:
    """A label for each time that is named, whether alone or as in "North 2020"."""
    if _are_times(labels):
        return labels
    by_time: dict[tuple[str, ...], str] = {}
    for label in labels:
        if time := tuple(word for word in _WORD.findall(label.casefold()) if _is_a_time(word)):
            by_time.setdefault(time, label)
    return list(by_time.values())


def added_periods(data: StudyCounts) -> str | None:
    """The doubt to raise if groups that make one total are named as different periods."""
    totals: dict[str, list[str]] = {"": list(data.labels)} if data.by == "group" else {}
    for period, group in data.within:
        totals.setdefault(period, []).append(group)
    for labels in totals.values():
        if len(times := _of_different_times(labels)) > 1:
            return (
                f"The groups {listed(times, 3)} look like different periods. Adding them up counts "
                "a person once for each period in the registry."
            )
    return None
