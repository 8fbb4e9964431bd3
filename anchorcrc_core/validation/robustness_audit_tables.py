"""The tables that ``anchorcrc audit`` prints for the corrected and the guaranteed intervals."""

from collections.abc import Iterator

import pandas as pd

from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.tables import Table, rows_of

FLOOR = 0.93


def review_tables(settings: pd.DataFrame) -> Iterator[Table]:
    def row(name: str, part: pd.DataFrame) -> list[str]:
        error = (FLOOR * (1 - FLOOR) / part["replicates"]) ** 0.5
        known, estimated = (part[part["validated"] == flag]["coverage"] for flag in (False, True))
        shares = known.mean(), known.min(), estimated.mean(), estimated.min()
        return [
            name,
            *map(numbers.percent, shares),
            f"{(part['coverage'] < FLOOR - 2 * error).sum()} of {len(part)}",
            f"{(part['uncorrected'] < 0.9).sum()} of {len(part)}",
            f"{100 * max(part['relative_bias'], key=abs):+z.0f}%",
        ]

    header = ["Registry", "Known: mean", "Worst", "Estimated: mean", "Worst", "Under 93%"]
    header += ["Uncorrected under 90%", "Largest bias"]
    kinds = [*settings.groupby("kind", sort=False), ("All", settings)]
    yield Table(
        header,
        [row(str(name), part) for name, part in kinds],
        range(1, len(header)),
        note="Coverage with known and with estimated accuracy. “Under 93%” is by more than two "
        "Monte Carlo SEs.",
    )


def enumeration_tables(layouts: pd.DataFrame) -> Iterator[Table]:
    header = ["Reviews in each stratum", "Populations", "Guaranteed: worst"]
    header += ["Finite-population: mean", "Worst", "With these cases", "Populations under 90%"]
    yield Table(
        header,
        [
            [
                row["layout"],
                numbers.whole(row["populations"]),
                *(numbers.percent(row[key]) for key in ("guaranteed_worst", "mean", "worst")),
                row["worst_at"],
                numbers.whole(row["under_90"]),
            ]
            for row in rows_of(layouts)
        ],
        range(1, len(header)),
        note="Summed over every sample, so there is no Monte Carlo error.",
    )
