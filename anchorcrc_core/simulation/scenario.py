"""Registries to sample from. Each draws six-cell tables directly, without records."""

from dataclasses import dataclass

import numpy as np

from anchorcrc_core.methods.paper import estimators
from anchorcrc_core.methods.strata.allocation import IntArray
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import CellCounts, Cells, FloatArray, Tables, as_tables


def _review(
    kinds: tuple[IntArray | int, ...],
    signals_reviewed: IntArray,
    size: int,
    rng: np.random.Generator,
) -> Tables:
    """Sample within each stratum. ``kinds``: true signals, false signals, missed cases, others."""
    true, false, missed, others = kinds
    rest = size - signals_reviewed
    n1 = rng.hypergeometric(true, false, signals_reviewed)
    n2 = rng.hypergeometric(missed, others, rest)
    n5, n6 = true + false - signals_reviewed, missed + others - rest
    return Cells(*np.array([n1, n2, signals_reviewed - n1, rest - n2, n5, n6], dtype=float))


def estimated_composition(tables: Tables) -> tuple[float, float]:
    """The true signals and the missed cases that observed tables imply, summed over groups."""
    missed = float(estimators.missed_cases(tables).sum())
    if np.isnan(missed):
        where = " in one of the groups" if len(tables.n1) > 1 else ""
        raise checks.InputError(
            f"These counts give no estimate, because no record without a signal was reviewed{where}."
        )
    return float(estimators.true_signals(tables).sum()), missed


@dataclass(frozen=True)
class Scenario:
    """The generator of Ge et al., Section 3. The defaults are the paper's.

    A fixed number of cases lives in two risk strata. Stream 1 selects people with a probability
    that depends on their stratum, and tests those it selects. The anchor is a simple random sample.

    Parameters
    ----------
    population, cases, sample_size : int
        The people in the registry, the true cases among them, and the charts reviewed.
    sensitivity, specificity : float
        Of Stream 1's test, among the people whom it tests. The others get no signal.
    high_risk_share : float
        The share of people in the high-risk stratum.
    risk_ratio : float
        How many times as common cases are there.
    high_risk_selection, low_risk_selection : float
        The share of each stratum that Stream 1 tests.

    Examples
    --------
    The test finds 90% of cases, but only 60% of the cases are tested:

    >>> from anchorcrc_core import Scenario
    >>> round(Scenario().tested, 3), round(Scenario().completeness, 3)
    (0.601, 0.541)
    """

    population: int = 1000
    cases: int = 100
    sample_size: int = 100
    sensitivity: float = 0.9
    specificity: float = 0.95
    high_risk_share: float = 0.4
    risk_ratio: float = 0.182 / 0.046
    high_risk_selection: float = 0.695
    low_risk_selection: float = 0.347

    def __post_init__(self) -> None:
        size = checks.whole_number(self.population, "population (the registry size)", 2)
        checked = {
            "population": size,
            "cases": checks.whole_number(self.cases, "cases (in the registry)", 0, size),
            "sample_size": checks.whole_number(self.sample_size, "sample_size (reviews)", 2, size),
            "risk_ratio": checks.positive(self.risk_ratio, "risk_ratio"),
        }
        shares = "sensitivity specificity high_risk_share high_risk_selection low_risk_selection"
        checked |= {name: checks.fraction(getattr(self, name), name) for name in shares.split()}
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        for name, cases, others in zip(("high", "low"), *self._strata(), strict=True):
            if others < 0:
                raise checks.InputError(
                    f"The {name}-risk stratum would need {cases:,} cases among its "
                    f"{cases + others:,} people. Lower the cases, or bring the risk ratio nearer 1."
                )

    @classmethod
    def from_counts(cls, counts: CellCounts) -> "Scenario":
        """A registry like the observed one: its size, sample, cases, PPV and completeness.

        Examples
        --------
        >>> from anchorcrc_core import CRISP, Scenario
        >>> Scenario.from_counts(CRISP).cases
        156
        """
        checks.instance(counts, "counts", CellCounts)
        # Six counts say nothing of risk strata, so there is one, and Stream 1 tests everybody.
        true, missed = estimated_composition(as_tables([counts]))
        size, cases = counts.population, round(true + missed)
        false = counts.signals - true
        return cls(
            population=size,
            cases=cases,
            sample_size=counts.sample_size,
            sensitivity=min(true / cases, 1) if cases else 0,
            specificity=max(1 - false / (size - cases), 0) if cases < size else 1,
            risk_ratio=1,
            high_risk_selection=1,
            low_risk_selection=1,
        )

    def _strata(self) -> tuple[IntArray, IntArray]:
        """The cases and the non-cases in the high-risk and the low-risk stratum."""
        high = round(self.population * self.high_risk_share)
        low = self.population - high
        high_cases = round(self.cases * high * self.risk_ratio / (high * self.risk_ratio + low))
        cases = np.array([high_cases, self.cases - high_cases])
        return cases, np.array([high, low]) - cases

    @property
    def _selection(self) -> FloatArray:
        return np.array([self.high_risk_selection, self.low_risk_selection])

    def _expected_signals(self) -> tuple[float, float]:
        cases, others = self._strata()
        return (
            float(cases @ self._selection * self.sensitivity),
            float(others @ self._selection * (1 - self.specificity)),
        )

    @property
    def ppv(self) -> float | None:
        """The share of signals expected to be true; None if there can be no signal."""
        true, false = self._expected_signals()
        return true / (true + false) if true + false else None

    @property
    def completeness(self) -> float | None:
        """The share of cases expected to be signalled; None if there is no case."""
        return self._expected_signals()[0] / self.cases if self.cases else None

    @property
    def tested(self) -> float | None:
        """The share of cases that Stream 1 is expected to test; None if there is no case."""
        return float(self._strata()[0] @ self._selection / self.cases) if self.cases else None

    def draw_tables(self, count: int, rng: np.random.Generator) -> Tables:
        cases, others = self._strata()
        true, false = (
            rng.binomial(people, self._selection * positive, (count, 2)).sum(axis=1)
            for people, positive in ((cases, self.sensitivity), (others, 1 - self.specificity))
        )
        kinds = true, false, self.cases - true, self.population - self.cases - false
        reviewed = rng.hypergeometric(true + false, kinds[2] + kinds[3], self.sample_size)
        return _review(kinds, reviewed, self.sample_size, rng)


@dataclass(frozen=True)
class FixedRegistry:
    """A registry whose signals are fixed too, so that only the sample varies.

    With ``signals_reviewed``, exactly that many of the sample are signalled records.
    """

    true_signals: int
    false_signals: int
    missed_cases: int
    others: int
    sample_size: int
    signals_reviewed: int | None = None

    @classmethod
    def with_shares(
        cls, size: int, prevalence: float, completeness: float, ppv: float, rate: float
    ) -> "FixedRegistry":
        """As near as whole people allow. False signals are capped at 80% of the non-cases."""
        cases = round(size * prevalence)
        true = round(cases * completeness)
        false = min(round(true * (1 - ppv) / ppv), round(0.8 * (size - cases)))
        return cls(true, false, cases - true, size - cases - false, round(size * rate))

    @property
    def population(self) -> int:
        return self.cases + self.false_signals + self.others

    @property
    def cases(self) -> int:
        return self.true_signals + self.missed_cases

    @property
    def ppv(self) -> float | None:
        signals = self.true_signals + self.false_signals
        return self.true_signals / signals if signals else None

    def draw_tables(self, count: int, rng: np.random.Generator) -> Tables:
        kinds = self.true_signals, self.false_signals, self.missed_cases, self.others
        if self.signals_reviewed is None:
            reviewed = rng.hypergeometric(sum(kinds[:2]), sum(kinds[2:]), self.sample_size, count)
        else:
            reviewed = np.full(count, self.signals_reviewed)
        return _review(kinds, reviewed, self.sample_size, rng)


Registry = Scenario | FixedRegistry
