"""Every estimator and interval for a set of tables. Analyses and simulations both start here."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from anchorcrc_core.methods.paper import estimators, imputation, posterior
from anchorcrc_core.methods.paper.estimators import Estimate, Limits
from anchorcrc_core.methods.strata.finite_population import finite_population_limits
from anchorcrc_core.model.counts import BoolArray, Tables

# The under-coverage notice fires below this ratio of widths. docs/validation.md has the evidence.
NARROW_RATIO = 0.85
# The automatic headline leaves the paper's interval below this ratio.
SWITCH_RATIO = 0.95
# The adjusted interval leans on a normal approximation. The paper simulated no smaller sample.
FEWEST_REVIEWS_TO_ADJUST = 50


@dataclass(frozen=True)
class Fit:
    estimates: dict[str, Estimate]
    intervals: dict[tuple[str, str], Limits]  # By estimator and interval.
    adjustment: posterior.Adjustment
    picks_adjusted: BoolArray
    first_draws: posterior.Draws

    @property
    def recommended(self) -> Limits:
        """The paper's 20% rule."""
        adjusted, unadjusted = self.intervals["ml", "adjusted"], self.intervals["ml", "unadjusted"]
        return Limits(*np.where(self.picks_adjusted, adjusted, unadjusted))

    def paper_is_narrow(self, t: Tables, threshold: float = NARROW_RATIO) -> BoolArray:
        """Where the paper's interval, cut to the possible range, is much the narrower one."""
        low, high = np.clip(self.recommended, *t.possible_range)
        finite = self.intervals["ml", "finite_population"]
        return np.asarray(high - low < threshold * (finite.high - finite.low))

    def reasons_to_switch(self, t: Tables) -> dict[str, BoolArray]:
        """Where the paper's interval should not lead, by reason, the gravest first."""
        low, high = self.recommended
        cut_low, cut_high = np.clip(self.recommended, *t.possible_range)
        reasons = {
            "unavailable": ~((low <= high) & (high < np.inf)),
            "no_width": cut_low == cut_high,
            "no_missed_cases": t.n2 == 0,
            "no_signal_reviews": t.signals_reviewed == 0,
            "narrow": self.paper_is_narrow(t, SWITCH_RATIO),
            "few_reviews": self.picks_adjusted & (t.sample_size < FEWEST_REVIEWS_TO_ADJUST),
        }
        return {reason: holds & ~estimators.is_census(t) for reason, holds in reasons.items()}

    def auto_switches(self, t: Tables) -> BoolArray:
        return np.asarray(np.any(list(self.reasons_to_switch(t).values()), axis=0))

    def auto(self, t: Tables) -> Limits:
        """The limits that ``headline="auto"`` leads with."""
        finite = self.intervals["ml", "finite_population"]
        return Limits(*np.where(self.auto_switches(t), finite, self.recommended))


def fit_tables(
    t: Tables,
    *,
    level: float,
    known_ppv: float | None,
    draws: int,
    rng: np.random.Generator,
    impute: str = "unconfirmed",
) -> Fit:
    """Apply every estimator of the paper, and the finite-population interval, to each table.

    Parameters
    ----------
    t : Tables
    level : float
        The confidence level.
    known_ppv : float or None
        If given, the plug-in estimator of equation 4 is added.
    draws, rng
        The number of posterior draws for each table (Appendix D), and their source.
    impute : {"unconfirmed", "all_signals"}
        Which signals the ML standard error imputes (Appendix A).

    Returns
    -------
    Fit
        With a value for each table. Only the first table's draws are kept.
    """
    # Only m10 is imputed by default: review has confirmed m11.
    imputed = imputation.impute_unconfirmed(t)
    between = imputed.variance if impute == "unconfirmed" else imputation.all_signals_variance(t)
    estimates = {
        "random_sample": estimators.random_sample(t),
        "chapman": estimators.chapman(t),
        "anchor": estimators.anchor(t),
        **({} if known_ppv is None else {"plug_in": estimators.plug_in(t, known_ppv)}),
        "ml": estimators.ml(t, between),
    }
    intervals = {}
    for name, estimate in estimates.items():
        if name == "chapman":
            intervals[name, "logit"] = estimators.chapman_logit(t, level)
        else:
            intervals[name, "wald"] = estimate.wald(level)

    blocks = posterior.posterior_draws(t, draws, rng)
    first = next(blocks)
    limits = [posterior.percentile_limits(block.values, level) for block in chain([first], blocks)]
    unadjusted = Limits(*np.concatenate(limits, axis=1))
    adjustment = posterior.adjust(
        unadjusted,
        estimates["ml"],
        estimates["random_sample"],
        imputation.lincoln_petersen_variance(t, imputed),
        level,
    )
    intervals["ml", "unadjusted"] = unadjusted
    intervals["ml", "adjusted"] = adjustment.adjusted
    intervals["ml", "finite_population"] = finite_population_limits(t, level)
    picks_adjusted = posterior.rule_picks_adjusted(t, estimates["ml"].value)
    first_draws = posterior.Draws(first.values[0], first.capture_chance[0])
    return Fit(estimates, intervals, adjustment, picks_adjusted, first_draws)
