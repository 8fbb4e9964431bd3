"""Counts files to fill in, and a synthetic one to try."""

from collections.abc import Collection

from anchorcrc_core.files.counts.counts_columns import NESTED, ON_REQUEST, SHAPES
from anchorcrc_core.model.counts import CellCounts
from anchorcrc_core.model.study_counts import StudyCounts

SYNTHETIC_TITLE = "Synthetic example: five years of better reporting"

_SAMPLING_RATE = 0.1
# Each year's registry size, prevalence, share of cases that are signalled, and PPV.
_YEARS = {
    "2019": (12_000, 0.100, 0.45, 0.90),
    "2020": (12_200, 0.103, 0.54, 0.86),
    "2021": (12_400, 0.099, 0.65, 0.82),
    "2022": (12_600, 0.104, 0.76, 0.77),
    "2023": (12_800, 0.105, 0.85, 0.70),
}


def template(shape: str = "cells", by: str = "period", shown: Collection[str] = ()) -> str:
    hidden = set[str]().union(*ON_REQUEST.values()).difference(shown)
    columns = [key for key in SHAPES[shape] if key not in hidden]
    return ",".join(filter(None, ["period,group" if by == NESTED else by, *columns])) + "\n"


def _expected_table(
    population: int, prevalence: float, completeness: float, ppv: float
) -> CellCounts:
    cases = population * prevalence
    caught = cases * completeness
    signals = round(caught / ppv)
    people = caught, cases - caught, signals - caught, population - signals - (cases - caught)
    reviewed = (round(count * _SAMPLING_RATE) for count in people)
    return CellCounts.from_totals(*reviewed, population=population, signals=signals)


def synthetic_years() -> StudyCounts:
    """Made-up years in which the signals nearly triple, while the prevalence hardly moves."""
    tables = {year: _expected_table(*truth) for year, truth in _YEARS.items()}
    return StudyCounts.several(tables, "period")


def synthetic_file() -> str:
    rows = (
        ",".join([year, *map(str, _expected_table(*truth).as_tuple())]) + "\n"
        for year, truth in _YEARS.items()
    )
    return f"{SYNTHETIC_TITLE}\n{template()}{''.join(rows)}"
