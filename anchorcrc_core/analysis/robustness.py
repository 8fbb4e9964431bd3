"""What a finished table or total gains when the user asks how far it can be trusted."""

from dataclasses import replace
from typing import TypeVar

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.methods.finite_population import Stratum
from anchorcrc_core.methods.imperfect_review import corrected

Kind = TypeVar("Kind", bound=Result)


def with_robustness(result: Kind) -> Kind:
    if result.headline is None or (accuracy := result.settings.accuracy) is None:
        return result
    tables = [list(map(Stratum.of, tiers)) for tiers in result.stratification.tables]
    level = result.settings.confidence_level
    estimate, low, high = corrected(tables, accuracy, level, total=bool(result.data.by))
    return replace(result, corrected=Quantity(estimate, low, high))
