"""Distributions of counts on an evenly spaced lattice, and their sums."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from anchorcrc_core.model.counts import FloatArray

_ROUNDING = 1e-12
_LONGEST_KEPT_WHOLE = 1_000_000  # Points. Only a total over hundreds of large strata has more.
_NOISE = 1e-14  # As a share of the highest probability. The FFT's own error is about 1e-16.


@dataclass(frozen=True, eq=False)
class Distribution:
    """Probability ``mass[i]`` at ``start + i * step``.

    With a step of 1 it is exact. With a longer step each mass is spread evenly over its bin.
    """

    start: float
    step: int
    mass: FloatArray

    @property
    def values(self) -> FloatArray:
        return self.start + self.step * np.arange(len(self.mass), dtype=float)

    @property
    def mean(self) -> float:
        return float(np.sum(self.values * self.mass))

    @property
    def variance(self) -> float:
        return float(np.sum((self.values - self.mean) ** 2 * self.mass))

    @cached_property
    def _cumulative(self) -> FloatArray:
        return np.concatenate(([0.0], np.cumsum(self.mass)))

    def with_mean(self, mean: float) -> "Distribution":
        return replace(self, start=self.start + mean - self.mean)

    def taken_from(self, total: float) -> "Distribution":
        """The distribution of ``total`` minus this count."""
        return Distribution(total - float(self.values[-1]), self.step, self.mass[::-1])

    def trimmed(self) -> "Distribution":
        """Without the tails that no interval reaches."""
        first, last = np.searchsorted(self._cumulative[1:-1], [_ROUNDING, 1 - _ROUNDING]).tolist()
        return Distribution(self.start + self.step * first, self.step, self.mass[first : last + 1])

    def cdf(self, x: FloatArray) -> FloatArray:
        """The probability of a value of at most ``x``."""
        if self.step == 1:
            passed = np.clip(np.floor(x - self.start + 1e-9) + 1, 0, len(self.mass))
            return np.asarray(self._cumulative[passed.astype(np.intp)])
        bins_passed = (x + 0.5 - self.start) / self.step + 0.5
        return np.asarray(np.interp(bins_passed, np.arange(len(self.mass) + 1), self._cumulative))

    def quantile(self, share: float) -> float:
        """The smallest value whose cumulative probability reaches ``share``."""
        index = int(np.searchsorted(self._cumulative[1:-1], share - _ROUNDING))
        if self.step == 1:
            return self.start + index
        into_bin = min((share - self._cumulative[index]) / max(self.mass[index], _ROUNDING), 1)
        return float(round(self.start + self.step * (index + into_bin - 0.5)))

    def limits(self, level: float) -> tuple[float, float]:
        """The equal-tailed interval at this confidence level."""
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)


def _convolve(first: FloatArray, second: FloatArray) -> FloatArray:
    if len(first) * len(second) < 400_000:
        return np.convolve(first, second)
    size = len(first) + len(second) - 1
    padded = fft.next_fast_len(size, real=True)
    product = fft.rfft(first, padded) * fft.rfft(second, padded)
    return np.maximum(fft.irfft(product, padded)[:size], 0)


def _without_noise(total: Distribution) -> Distribution:
    """A sum's range grows with the number of its parts, but its spread only with the square root."""
    first, last = np.flatnonzero(total.mass > _NOISE * total.mass.max())[[0, -1]].tolist()
    mass = total.mass[first : last + 1].copy()  # A view would keep the whole array alive.
    return Distribution(total.start + total.step * first, total.step, mass)


def add(parts: Sequence[Distribution]) -> Distribution:
    """The convolution: the distribution of a sum of independent counts that share one step."""
    if len(parts) == 1:
        return parts[0]
    # By halves, so that the work grows little faster than the number of parts.
    first, second = add(parts[: len(parts) // 2]), add(parts[len(parts) // 2 :])
    total = Distribution(first.start + second.start, first.step, _convolve(first.mass, second.mass))
    return _without_noise(total) if len(total.mass) > _LONGEST_KEPT_WHOLE else total
