"""The analysis of one six-cell table."""

import numpy as np

from anchorcrc_core import checks
from anchorcrc_core.analysis import notices
from anchorcrc_core.analysis.breakdown import break_down
from anchorcrc_core.analysis.result import (
    Adjustment,
    Analysis,
    Headline,
    Parameters,
    Row,
    known,
)
from anchorcrc_core.analysis.settings import DEFAULT_DRAWS, Settings
from anchorcrc_core.counts import CellCounts, Tables, as_tables
from anchorcrc_core.methods import estimators
from anchorcrc_core.methods.estimators import Limits
from anchorcrc_core.methods.finite_population import cases_in, signalled_strata, unsignalled_strata
from anchorcrc_core.methods.fit import Fit, fit_tables
from anchorcrc_core.names import ASSUMPTIONS

_FIT_ANY_SPLIT = {("ml", "unadjusted"), ("ml", "wald"), ("ml", "finite_population")}


def analyze(
    counts: CellCounts,
    *,
    confidence_level: float = 0.95,
    known_ppv: float | None = None,
    draws: int = DEFAULT_DRAWS,
    rng: checks.Seed = 0,
    headline: str = "paper",
    sampling: str = "simple",
    imputation: str = "unconfirmed",
) -> Analysis:
    """Estimate the number of true cases in a registry.

    Parameters
    ----------
    counts
        The six cells.
    confidence_level
        The level of every interval, between 0 and 1.
    known_ppv
        A PPV known from elsewhere. It adds the plug-in estimator and changes nothing else.
    draws
        The number of posterior draws behind the paper's credible intervals.
    rng
        A seed or a NumPy Generator. The same seed gives the same result.
    headline
        ``"paper"`` for the paper's 20% rule, or ``"finite_population"``.
    sampling
        ``"simple"``, or ``"by_signal"`` if signalled records were sampled at their own rate.
    imputation
        ``"unconfirmed"`` imputes Binomial(m10, PPV10) for the ML standard error, which gives the
        paper's figures. ``"all_signals"`` imputes Binomial(m11 + m10, PPV1), as Appendix A says.
    """
    seed = None if isinstance(rng, np.random.Generator) else rng
    settings = Settings(confidence_level, known_ppv, draws, seed, headline, sampling, imputation)
    return analyze_table(counts, settings, checks.generator(rng))


def analyze_table(counts: CellCounts, settings: Settings, rng: np.random.Generator) -> Analysis:
    checks.instance(counts, "counts", CellCounts)
    if not counts.sample_size:
        raise checks.InputError(notices.NOBODY_REVIEWED.message)
    t = as_tables([counts])
    fit = fit_tables(
        t,
        level=settings.confidence_level,
        known_ppv=settings.known_ppv,
        draws=settings.draws,
        rng=rng,
        impute=settings.imputation,
    )
    by_signal = settings.sampling == "by_signal"
    design_notice = notices.SAMPLED_BY_SIGNAL if by_signal else notices.design_doubt(counts)
    rows = _rows(t, fit, simple_sample=design_notice is None)
    warnings = list(filter(None, [design_notice]))

    headline = paper_interval = distribution = None
    finite = rows["ml", "finite_population"]
    if finite.estimate is not None:
        distribution = cases_in(signalled_strata(t) + unsignalled_strata(t))
        paper_interval = "adjusted" if fit.picks_adjusted[0] else "unadjusted"
        chosen = rows["ml", paper_interval]
        reason = next((k for k, holds in fit.reasons_to_switch(t).items() if holds[0]), None)
        if design_notice or settings.headline == "finite_population":
            chosen = finite
        elif reason == "unavailable":
            chosen = finite
            warnings.append(notices.ADJUSTED_UNAVAILABLE)
        elif reason == "no_width" or (reason and settings.headline == "auto"):
            chosen = finite
            warnings.append(notices.switched(reason))
        assert chosen.limits is not None
        low, high = np.clip(chosen.limits, *counts.possible_range).tolist()
        headline = Headline(finite.estimate, low, high, chosen.interval)
        warnings += notices.about_the_headline(headline, chosen, finite, fit.paper_is_narrow(t)[0])
    paper_leads = headline is not None and headline.interval == paper_interval
    warnings[:0] = notices.about_the_table(counts, paper_leads)
    if not counts.is_census:
        warnings += notices.about_the_rows(list(rows.values()), headline)

    return Analysis(
        counts=counts,
        settings=settings,
        headline=headline,
        rows=tuple(rows.values()),
        breakdown=break_down(t, settings.confidence_level),
        warnings=tuple(warnings),
        finite_population=distribution,
        parameters=_parameters(counts, t),
        adjustment=_adjustment(fit),
        paper_interval=paper_interval,
        _posterior=fit.first_draws if headline else None,
    )


def _pair(limits: Limits) -> tuple[float, float] | None:
    """None for limits that are not finite, and for adjusted ones that have crossed."""
    low, high = float(limits.low[0]), float(limits.high[0])
    return (low, high) if low <= high < np.inf else None


def _rows(t: Tables, fit: Fit, *, simple_sample: bool) -> dict[tuple[str, str], Row]:
    # The ML Wald row leads, because the JSON takes an estimator's SE from its first row.
    order = dict.fromkeys([("ml", "wald"), *ASSUMPTIONS])
    rows = {}
    for key in filter(fit.intervals.__contains__, order):
        value, se = fit.estimates[key[0]]
        if key[1] == "finite_population":
            se = estimators.design_based_se(t)
        fits_design = simple_sample or key in _FIT_ANY_SPLIT
        rows[key] = Row(*key, known(value[0]), known(se[0]), _pair(fit.intervals[key]), fits_design)
    return rows


def _parameters(counts: CellCounts, t: Tables) -> Parameters:
    size = counts.population
    ppv1 = counts.n1 / counts.signals_reviewed if counts.signals_reviewed else None
    return Parameters(
        psi=counts.sample_size / size,
        psi_star=known(estimators.psi_star(t)[0]) if counts.unsignalled else None,
        theta=counts.signals / size,
        pi=known((counts.signals + estimators.missed_cases(t)[0]) / size),
        ppv1=ppv1,
        ppv10=ppv1 * counts.n5 / counts.m10 if ppv1 is not None and counts.m10 else None,
    )


def _adjustment(fit: Fit) -> Adjustment | None:
    scaled, sample = _pair(fit.adjustment.scaled), _pair(fit.intervals["random_sample", "wald"])
    if scaled is None or sample is None:
        return None
    a, b = float(fit.adjustment.scale[0]), float(fit.adjustment.shift[0])
    return Adjustment(a, b, scaled, sample)
