"""The bands and weights of direct standardisation. The joining of bands is this project's addition.

Bands are joined by their numbers of reviews, and never by what the reviews found.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.standards import Standard

FEWEST_IN_A_BAND = 25
FEWEST_BANDS = 3  # For populations that are compared.


def band_weights(standard: Standard, bands: Sequence[int], beyond: int | None = None) -> FloatArray:
    """Each band's share of the standard, from the first band's age on.

    The last takes all older ages, unless it ends at ``beyond``. A band that starts inside one of the
    standard's age groups takes its years' share of that group.
    """
    younger = np.cumsum([0, *standard.weights[:-1]])
    end = np.interp(beyond, standard.ages, younger) if beyond else sum(standard.weights)
    weights = np.diff([*np.interp(bands, standard.ages, younger), end])
    return np.asarray(weights / weights.sum())


def joined(reviews: NDArray[np.intp], may_start: Sequence[bool]) -> list[int]:
    """The positions of the bands that start a joined band. Empty if even all together are too few.

    ``reviews`` has a row for each population, and a column for each band. From the youngest on, a
    joined band ends once every population has 25 reviews in it; any remainder joins the last.
    """
    starts, first = [], 0
    for beyond, may_end in enumerate([*may_start[1:], True], 1):
        if may_end and reviews[:, first:beyond].sum(axis=1).min() >= FEWEST_IN_A_BAND:
            starts.append(first)
            first = beyond
    return starts


def shared(reviews: NDArray[np.intp], may_start: Sequence[bool]) -> tuple[list[int], list[int]]:
    """The populations that can be standardised together, and their joined bands.

    They are admitted from the most reviewed down, unless one would leave under three bands.
    """
    fewest, admitted = min(max(sum(may_start[1:]) + 1, 2), FEWEST_BANDS), list[int]()
    for population in np.argsort(-reviews.sum(axis=1), kind="stable").tolist():
        if len(joined(reviews[[*admitted, population]], may_start)) >= fewest:
            admitted.append(population)
    return sorted(admitted), joined(reviews[admitted], may_start) if admitted else []
