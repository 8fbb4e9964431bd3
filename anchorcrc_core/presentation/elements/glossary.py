"""Each term in plain words, for help that stands where the term does."""

import re
from html import escape

TERMS = {
    "Stream 1": "Whatever flags possible cases in the registry, such as codes or pathology reports. "
    "A flag is a signal. Signals may be false, and may miss cases.",
    "ML": "Maximum likelihood, the paper's estimator: the signals, less the false ones, plus the "
    "cases that they missed, each judged from the reviewed sample.",
    "RS": "The random sample alone, scaled up to the registry. It ignores the signals.",
    "SE": "Standard error: how much the estimate would vary from one sample to the next.",
    "PPV": "Positive predictive value: the share of signals that are true cases.",
    "NPV": "Negative predictive value: the share of records without a signal that are not cases.",
    "Sensitivity": "Of the signal, also called completeness: the share of true cases that it flags.",
    "Specificity": "Of the signal: the share of non-cases that it leaves unflagged.",
    "Prevalence": "True cases as a share of everyone in the registry, or of the eligible if "
    "review found that some are not. It is not age-adjusted.",
    "Tier": "A part of the registry, fixed before review, with a random sample of its own. "
    "Statisticians call it a stratum.",
    "Unadjusted": "The paper's credible interval as drawn, for a prevalence under 20%. The word has "
    "nothing to do with age.",
    "Adjusted": "The paper's credible interval, narrowed because the registry is finite, for a "
    "prevalence of 20% or more. The word has nothing to do with age.",
    "Finite-population": "anchorcrc's addition: an interval that treats reviewed records as known, "
    "and predicts only the rest.",
    "Wald": "The estimate plus or minus a multiple of its standard error. It needs a large sample.",
    "Naive": "A method that takes every signal as true. It is shown for contrast, not for use.",
    "Anchor stream": "The random sample whose true status is established, usually by chart review.",
    "Case-finding": "What slides and reports call Stream 1, until you give it a name.",
    "Age-standardised": "Weighted to the ages of a standard population, so that older and younger "
    "populations can be compared.",
    "Margin of error": "Half the width of an interval, written with ±.",
    "Credible interval": "A Bayesian interval. It is read much as a confidence interval is.",
    "Coverage": "How often, over many studies, an interval holds the true value.",
    "Ineligible": "Found at review not to belong in the registry.",
    "Interim": "Of a result, while some of the drawn charts have yet to be read.",
    "Kappa": "How much two reviewers agree beyond chance: 1 is always, and 0 is no better than chance.",
    "Power": "The chance that a study will show a difference of a given size, if there is one.",
    "Seed": "The number that fixes a random draw, so that it can be repeated.",
}


def explained(*terms: str) -> str:
    return " ".join(f"{term}: {TERMS[term]}" for term in terms)


def help_on(term: str, text: str) -> str:
    """HTML for ``text``, which gives the term's meaning on hover, focus or touch."""
    meaning = escape(explained(term))
    return f'<span class="term" tabindex="0" aria-description="{meaning}">{escape(text)}</span>'


def with_help(text: str, unexplained: set[str]) -> str:
    """``text`` as HTML, with help on each of these terms. One that gets it is taken off the set."""
    pieces = re.split(r"([\w-]+)", text) if unexplained else [text]
    named = {term.lower(): term for term in unexplained}
    html = []
    for piece in pieces:
        term = named.pop(piece.lower(), None)
        html.append(help_on(term, piece) if term else escape(piece))
    unexplained &= set(named.values())
    return "".join(html)
