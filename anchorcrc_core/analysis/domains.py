"""Some of a study's people, such as the women or those aged 60 and over. This project's addition.

Within a tier of the design, a domain's reviewed records are a random sample of that domain. So it is a
table of tiers. A cell without a review takes its tier's share of cases, and is never merged.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anchorcrc_core.analysis.stratification import AnalysedTier, Stratification
from anchorcrc_core.methods.strata.estimands import CellSum
from anchorcrc_core.methods.strata.finite_population import Stratum
from anchorcrc_core.methods.strata.thin_tiers import Basis
from anchorcrc_core.model.strata import Tier
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.model.subgroups import NO_BAND, Cell


class _DesignTier(NamedTuple):
    table: int
    counts: Tier
    shares: tuple[float, float]  # Of cases and of the ineligible, by the whole study.


@dataclass(frozen=True, eq=False)
class Domain:
    design: Sequence[_DesignTier]
    over_groups: bool
    cells: Sequence[Cell]

    @classmethod
    def of(cls, data: StudyCounts, analysed: Stratification, cells: Sequence[Cell]) -> "Domain":
        estimates, design = iter(analysed.cases.estimates.tolist()), list[_DesignTier]()
        for place, (table, pools) in enumerate(zip(data.tables, analysed.tables, strict=True)):
            pooled = [(pool, next(estimates) / max(pool.counts.size, 1)) for pool in pools]
            shares = {
                part.name: (share, pool.stratum.ineligible_share)
                for pool, share in pooled
                for part in pool.parts
            }
            design += (_DesignTier(place, t, shares.get(t.name, (0, 0))) for t in table.tiers)
        return cls(design, analysed.is_total, cells)

    def where(self, holds: Callable[[Cell], bool]) -> "Domain":
        return replace(self, cells=list(filter(holds, self.cells)))

    @cached_property
    def _strata(self) -> dict[int, Stratum]:
        sums: dict[int, list[int]] = {}
        for cell in self.cells:
            so_far = sums.get(cell.tier, (0, 0, 0, 0))
            sums[cell.tier] = [a + b for a, b in zip(so_far, cell.counts, strict=True)]
        return {
            tier: Stratum(x, y + z, rest, None, z / (x + y + z))
            if x + y + z
            else Stratum(0, 0, rest, *self.design[tier].shares)
            for tier, (x, y, rest, z) in sorted(sums.items())
        }

    @cached_property
    def cases(self) -> CellSum:
        return CellSum(list(self._strata.values()), self.over_groups)

    @property
    def counts(self) -> Stratum:
        return Stratum.sum([Stratum(0, 0, 0), *self._strata.values()])

    @property
    def stratification(self) -> Stratification:
        """For the signal's accuracy, so the ineligible are among the non-cases."""
        tables: dict[int, list[AnalysedTier]] = {}
        for place, (cases, non_cases, rest, share, _) in self._strata.items():
            table, whole, _ = self.design[place]
            tier = Tier(
                whole.name, int(cases), int(non_cases), int(rest), signalled=whole.signalled
            )
            basis = Basis.REVIEWS if share is None else Basis.OTHER_GROUPS
            tables.setdefault(table, []).append(AnalysedTier((tier,), basis, share))
        return Stratification(tuple(map(tuple, tables.values())), self.over_groups)

    def against(self, others: "Domain") -> Stratification:
        """As if these people were the signalled ones, and ``others`` the rest."""
        tables = tuple(
            tuple(replace(tier, parts=(replace(tier.counts, signalled=side),)) for tier in table)
            for side, people in ((True, self), (False, others))
            for table in people.stratification.tables
        )
        return Stratification(tables if self.over_groups else (sum(tables, ()),), self.over_groups)

    @cached_property
    def sampled_cells(self) -> list[Cell]:
        """People whose status was known before the draw say nothing of the others."""
        return [cell for cell in self.cells if not self.design[cell.tier].counts.is_known]

    def reviews_by_band(self, bands: int) -> NDArray[np.intp]:
        """Of eligible people, since a band's prevalence rests on those."""
        reviews = np.zeros(bands, dtype=np.intp)
        for cell in self.sampled_cells:
            if cell.band != NO_BAND:
                reviews[cell.band] += cell.cases + cell.non_cases
        return reviews

    def in_bands(self, first: int, beyond: int) -> "Domain":
        return self.where(lambda cell: first <= cell.band < beyond)

    def in_tiers(self, tiers: range) -> "Domain":
        """One table's people, who are then no total over groups."""
        return replace(self.where(lambda cell: cell.tier in tiers), over_groups=False)
