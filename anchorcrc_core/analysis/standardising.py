"""Prevalences standardised for age, by the direct method. Their intervals are this project's addition."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from anchorcrc_core.analysis.domains import Domain
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.methods.strata import age_bands, estimands
from anchorcrc_core.methods.strata.estimands import Term
from anchorcrc_core.model.ages import first_ages
from anchorcrc_core.model.checks import InputError
from anchorcrc_core.model.standards import Standard
from anchorcrc_core.model.strata import StudyCounts
from anchorcrc_core.model.subgroups import NO_BAND, Cell


@dataclass(frozen=True)
class Standardised(Quantity):
    """``bands`` holds the first age of each, as joined. ``left_out`` people are in none of them."""

    standard: str
    bands: tuple[int, ...]
    left_out: int
    share: Term = field(compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if k != "share"} | {"bands": list(self.bands)}


def _ages_of_groups(data: StudyCounts) -> dict[str, int]:
    """Empty unless most of the groups are age bands."""
    with suppress(InputError):
        ages = first_ages(labels := list(dict.fromkeys(data.group_labels)))
        if len(set(ages.values())) > max(len(labels) / 2, 1):
            return ages
    return {}


def bands_of(data: StudyCounts) -> tuple[int, ...]:
    """The first age of each band that the counts can tell apart. Empty if they know no age."""
    if data.subgroups and data.subgroups.age:
        return data.subgroups.bands
    return tuple(sorted(set(_ages_of_groups(data).values())))


def cells_by_age(data: StudyCounts, bands: Sequence[int]) -> Sequence[Cell]:
    if data.subgroups and (by_age := data.subgroups.by_age):
        return by_age.cells
    ages, tiers = first_ages(list(data.group_labels)), data.tiers
    return [
        Cell(
            i,
            0,
            bands.index(ages[label]) if label in ages else NO_BAND,
            t.cases,
            t.non_cases,
            t.unreviewed,
        )
        for label, own in zip(data.group_labels, data.tiers_of_tables, strict=True)
        for i in own
        if (t := tiers[i]).size
    ]


@dataclass(frozen=True)
class Standardiser:
    standard: Standard
    bands: tuple[int, ...]
    level: float

    def __post_init__(self) -> None:
        if self.bands[0] < self.standard.ages[0]:
            raise InputError(
                f"The weights start at age {self.standard.ages[0]}, and the age bands at "
                f"{self.bands[0]}. Give a weight for the younger ages, or start the bands later."
            )

    @property
    def _may_start(self) -> list[bool]:
        """The standard's last group is open, and cannot be divided."""
        return [age <= self.standard.ages[-1] for age in self.bands]

    def _figure(self, domain: Domain, starts: Sequence[int]) -> Standardised:
        ages = tuple(self.bands[place] for place in starts)
        bands = [domain.in_bands(*edges).cases for edges in pairwise([*starts, len(self.bands)])]
        share = estimands.standardised(age_bands.band_weights(self.standard, ages).tolist(), bands)
        limits = np.multiply(share.cells.distribution.limits(self.level), share.weight)
        figure = Quantity.around(share.estimate, (limits[0], limits[1]), 0, 1)
        left_out = int(domain.in_bands(NO_BAND, 0).counts.size)
        return Standardised(
            **vars(figure), standard=self.standard.key, bands=ages, left_out=left_out, share=share
        )

    def alone(self, domain: Domain) -> Standardised | None:
        """None if its reviews fill one band at most, which would be the crude figure."""
        starts = age_bands.joined(domain.reviews_by_band(len(self.bands))[None], self._may_start)
        return self._figure(domain, starts) if len(starts) > 1 else None

    def together(self, domains: Mapping[str, Domain]) -> dict[str, Standardised]:
        """In one set of bands, so that they can be compared. Those with too few reviews are absent."""
        named = list(domains.items())
        reviews = np.array([domain.reviews_by_band(len(self.bands)) for _, domain in named])
        admitted, starts = age_bands.shared(reviews.reshape(-1, len(self.bands)), self._may_start)
        return {named[i][0]: self._figure(named[i][1], starts) for i in admitted}
