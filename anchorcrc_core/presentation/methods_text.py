"""The methods paragraph for a manuscript, and the code that repeats an analysis."""

from dataclasses import asdict

from anchorcrc_core.analysis.result import GroupedAnalysis, Result
from anchorcrc_core.counts import CellCounts
from anchorcrc_core.labels import Labels
from anchorcrc_core.presentation import numbers
from anchorcrc_core.presentation.sentences import CITATION
from anchorcrc_core.version import __version__


def provenance(result: Result) -> str:
    seed = "not recorded" if result.settings.seed is None else result.settings.seed
    return f"anchorcrc {__version__}, seed {seed}"


def _interval(result: Result) -> str:
    settings, level = result.settings, numbers.level(result.settings.confidence_level)
    if result.headline is None:
        return "The sample was too sparse to give an estimate."
    if result.counts.is_census:
        return "Every record was reviewed, so the count has no sampling error."
    if result.headline.interval == "finite_population":
        text = (
            f"The {level} interval is the finite-population interval, anchorcrc's addition to that "
            "method: cases among unreviewed records follow a beta-binomial distribution with a "
            "Jeffreys prior, separately for records with and without a signal."
        )
        if isinstance(result, GroupedAnalysis):
            text += " The groups' distributions were convolved and centred on the summed estimate."
        return text
    side = "below" if result.headline.interval == "unadjusted" else "at least"
    imputed = "unconfirmed signals" if settings.imputation == "unconfirmed" else "all signals"
    cut = any(notice.code == "headline_cut" for notice in result.warnings)
    return (
        f"As the estimated prevalence was {side} 20%, we report their {result.headline.interval} "
        f"{level} Bayesian credible interval, from {settings.draws:,} posterior draws"
        f"{', cut to the range that the reviewed records allow' * cut}. The standard error is by "
        f"multiple imputation of the true cases among {imputed}, in the limit of many imputations."
    )


def methods_paragraph(result: Result, labels: Labels) -> str:
    counts, codes = result.counts, {notice.code for notice in result.warnings}
    size = f"of {counts.sample_size:,}"
    sample = f"a simple random sample {size}"
    if result.settings.sampling == "by_signal":
        sample = f"a random sample {size} (stratified by signal)"
    elif "not_simple_random_sample" in codes:
        sample = f"a sample {size} (analysed as stratified by signal)"
    within = added = ""
    if isinstance(result, GroupedAnalysis):
        within = f", drawn within {len(result.groups)} groups,"
        added = " Estimates were made for each group and summed."
    parts = [
        f"We estimated the number of {labels.outcome} among {counts.population:,} "
        f"{labels.population} by the anchor-stream capture-recapture method of {CITATION}.",
        f"There were {counts.signals:,} signals from {labels.signal_stream}, treated as possibly "
        "false and not representative.",
        f"True status in {sample}{within} was established by "
        f"{labels.anchor_stream}, which confirmed {counts.n1 + counts.n2:,} {labels.outcome}.",
        "The maximum-likelihood estimator corrects the signals by their positive predictive value "
        f"in the sample, and adds the {labels.outcome} estimated to have no signal.{added}",
        _interval(result),
    ]
    if "ppv_not_estimable" in codes:
        parts.append("Where no signal was reviewed, the predictive value was taken as one half.")
    if (ppv := result.settings.known_ppv) is not None and not within:
        parts.append(f"A plug-in estimate takes the predictive value as {numbers.percent(ppv)}.")
    return " ".join([*parts, f"Computations used {provenance(result)}."])


def reproducing_code(result: Result) -> str:
    counts = {k: v.cells for k, v in result.data.items()} if result.data.by else result.counts
    if isinstance(counts, CellCounts):
        function, data = "analyze", f"CellCounts{counts.as_tuple()}"
    else:
        entries = "".join(f"    {k!r}: CellCounts{v.as_tuple()},\n" for k, v in counts.items())
        function, data = "analyze_groups", f"{{\n{entries}}}"
    options = [f"{'rng' if k == 'seed' else k}={v!r}" for k, v in asdict(result.settings).items()]
    return (
        f"from anchorcrc_core import CellCounts, {function}\n\ncounts = {data}\n"
        f"result = {function}(\n    counts, {', '.join(options[:4])},\n"
        f"    {', '.join(options[4:])},\n)\nprint(result.headline)\n"
    )
