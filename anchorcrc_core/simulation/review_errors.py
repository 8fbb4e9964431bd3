"""Reviewers who err, and the estimate that corrects for them."""

import numpy as np

from anchorcrc_core.methods.paper.estimators import Estimate, Limits, lacks_unsignalled_reviews
from anchorcrc_core.methods.robustness.imperfect_review import corrected
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy
from anchorcrc_core.methods.strata.finite_population import paper_strata
from anchorcrc_core.model.counts import Cells, Tables


def misread(t: Tables, review: Accuracy, rng: np.random.Generator) -> Tables:
    """The tables that these reviewers report. They err alike with a signal and without."""
    sensitivity, specificity = review.shares
    cases, non_cases = np.array([t.n1, t.n2], dtype=int), np.array([t.n3, t.n4], dtype=int)
    said = rng.binomial(cases, sensitivity) + rng.binomial(non_cases, 1 - specificity)
    n1, n2 = np.asarray(said, dtype=float)
    return Cells(n1, n2, t.n1 + t.n3 - n1, t.n2 + t.n4 - n2, t.n5, t.n6)


def corrected_fit(t: Tables, review: Accuracy, level: float) -> tuple[Estimate, Limits]:
    """Each table's corrected estimate, which has no SE, and its interval."""
    pairs = paper_strata(t)
    once = {pair: corrected([pair], review, level) for pair in set(pairs)}
    found = np.array([once[pair] for pair in pairs])
    value, low, high = np.where(lacks_unsignalled_reviews(t), np.nan, found.T)
    return Estimate(value, np.full_like(value, np.nan)), Limits(low, high)
