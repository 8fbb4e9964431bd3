"""What each estimator and interval is called, and what it assumes."""

ESTIMATORS = {
    "ml": "Signals corrected by review",
    "random_sample": "Random sample alone",
    "plug_in": "Known PPV",
    "anchor": "Signals taken as true",
    "chapman": "Classic capture-recapture",
}
TECHNICAL_NAMES = {
    "ml": "ML",
    "random_sample": "RS",
    "plug_in": "plug-in",
    "anchor": "anchor",
    "chapman": "Chapman",
}
INTERVALS = {
    "unadjusted": "unadjusted credible",
    "adjusted": "adjusted credible",
    "recommended": "Bayesian credible",
    "finite_population": "finite-population",
    "guaranteed": "guaranteed",
    "wald": "Wald",
    "logit": "logit",
}
ASSUMPTIONS = {
    ("ml", "unadjusted"): "Signals may be false; prevalence under 20%",
    ("ml", "adjusted"): "Signals may be false; prevalence of 20% or more",
    ("ml", "finite_population"): "Signals may be false; anchorcrc's addition to the paper",
    ("ml", "guaranteed"): "Signals may be false; any registry; anchorcrc's addition to the paper",
    ("ml", "wald"): "Signals may be false; a large sample",
    ("random_sample", "wald"): "A simple random sample; ignores the signals",
    ("plug_in", "wald"): "The PPV that you gave is right",
    ("anchor", "wald"): "No signal is false",
    ("chapman", "logit"): "No signal is false",
}
NAIVE = frozenset({"anchor", "chapman"})


def estimator_name(estimator: str) -> str:
    return f"{ESTIMATORS[estimator]} ({TECHNICAL_NAMES[estimator]})"


def distribution_name(interval: str) -> str:
    return INTERVALS[interval].removesuffix(" credible").capitalize()


def curve_name(interval: str) -> str:
    """The adjusted interval has no distribution of its own: it is narrowed from that of these draws."""
    return "Scaled draws" if interval == "adjusted" else distribution_name(interval)


def interval_name(interval: str) -> str:
    """The name for running text, where this project's own interval is always labelled as such."""
    addition = " (anchorcrc's addition)" if interval in ("finite_population", "guaranteed") else ""
    return f"{INTERVALS[interval]} interval{addition}"
