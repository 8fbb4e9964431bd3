"""How far a finished table or total can be trusted. All of it is this project's addition.

Each question can be put to any result with an estimate, and changes nothing in it.
:func:`with_robustness` adds the answers that the study itself asks for.
"""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from anchorcrc_core.analysis.notices import robustness_notices
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.analysis.values import Headline, NotFound, Quantity, known
from anchorcrc_core.methods.robustness.guaranteed import guaranteed_limits
from anchorcrc_core.methods.robustness.imperfect_review import corrected, rogan_gladen
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy
from anchorcrc_core.methods.strata.finite_population import Stratum
from anchorcrc_core.model.checks import InputError
from anchorcrc_core.model.counts import FloatArray
from anchorcrc_core.model.strata import Tier, TierTable
from anchorcrc_core.model.study_counts import StudyCounts

Kind = TypeVar("Kind", bound=Result)


def _estimated(result: Result) -> Headline:
    if result.headline is None:
        raise InputError("These counts give no estimate, so there is none to put to the test.")
    return result.headline


def guaranteed_count(result: Result) -> Headline:
    """The estimate with the guaranteed interval.

    Thin tiers are not merged: the guarantee needs no reviews in a tier, and a merge could void it.
    """
    strata = list(map(Stratum.of, result.data.tiers))
    limits = guaranteed_limits(strata, result.settings.confidence_level)
    cases = Quantity.around(_estimated(result).estimate, limits, *result.data.possible_range)
    return Headline(cases.estimate, cases.low, cases.high, "guaranteed")


def corrected_count(result: Result, accuracy: Accuracy) -> Quantity:
    """The count if review has this accuracy. Raises InputError where that is not validated."""
    _estimated(result)
    if reason := robustness_notices.why_no_correction(result):
        raise InputError(reason)
    analysed, level = result.stratification, result.settings.confidence_level
    return Quantity(*corrected([analysed.strata], accuracy, level, total=analysed.is_total))


def estimates_over_accuracy(
    result: Result, sensitivity: float | FloatArray, specificity: float | FloatArray
) -> FloatArray:
    """The corrected estimate for each pair, and NaN where review is no better than chance."""
    se, sp = np.broadcast_arrays(sensitivity, specificity)
    usable = (se + sp > 1 + 1e-9) & (np.minimum(se, sp) >= 0)
    return rogan_gladen(result.stratification.strata, np.where(usable, se, np.nan), sp)


def cost_of_a_point(result: Result, accuracy: Accuracy) -> tuple[float | None, float | None]:
    """What one point less of sensitivity, and one less of specificity, add to the estimate."""
    se, sp = np.array(accuracy.shares)[:, None] - [[0, 0.01, 0], [0, 0, 0.01]]
    now, by_sensitivity, by_specificity = estimates_over_accuracy(result, se, sp)
    return known(by_sensitivity - now), known(by_specificity - now)


def _settled(tier: Tier, as_cases: bool) -> Tier:
    verdict = "cases" if as_cases else "non_cases"
    return replace(tier, not_found=0, **{verdict: getattr(tier, verdict) + tier.not_found})


def _extreme(analysed: Stratification, level: float, *, as_cases: bool) -> Quantity:
    tables = tuple(
        tuple(replace(tier, parts=(_settled(tier.counts, as_cases),)) for tier in table)
        for table in analysed.tables
    )
    cases = replace(analysed, tables=tables).count(level)
    assert cases  # It has every review that gave the study its estimate.
    return Quantity(cases.estimate, cases.low, cases.high)


def not_found_range(result: Result, supposed: tuple[int, int] | None = None) -> NotFound | None:
    """The count if none, and if all, of the charts not found are cases. None if all were found.

    ``supposed`` stands in for the numbers not found of the paper's table.
    """
    main, data, level = _estimated(result), result.data, result.settings.confidence_level
    analysed = result.stratification
    if supposed and (cells := data.cells_alone):
        data = StudyCounts.one(TierTable.from_cells(cells, supposed))
        analysed = Stratification.of(data)
    if not data.not_found:
        return None
    none, every = (_extreme(analysed, level, as_cases=each) for each in (False, True))

    def share_at(count: float | None) -> float | None:
        if count is None or not none.estimate < count < every.estimate:
            return None
        return (count - none.estimate) / (every.estimate - none.estimate)

    shares = map(share_at, (main.low, main.high, result.settings.threshold))
    return NotFound(data.not_found, none, every, *shares)


def with_robustness(result: Kind) -> Kind:
    settings = result.settings
    if result.headline:
        if settings.headline == "guaranteed":
            cases = guaranteed_count(result)
            usual = result.row("ml", "finite_population")
            row = replace(usual, interval=cases.interval, limits=(cases.low, cases.high))
            result = replace(result, headline=cases, rows=(*result.rows, row))
        if settings.accuracy and not robustness_notices.why_no_correction(result):
            result = replace(result, corrected=corrected_count(result, settings.accuracy))
        result = replace(result, not_found=not_found_range(result))
    return replace(result, warnings=(*result.warnings, *robustness_notices.about(result)))
