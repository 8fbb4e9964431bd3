"""The sections that any result may have."""

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.presentation.comparisons import changes
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.blocks import (
    Answer,
    Bullets,
    Notices,
    Place,
    Section,
    Text,
)
from anchorcrc_core.presentation.result import (
    analysis_tables,
    methods_text,
    result_charts,
    sentences,
)
from anchorcrc_core.presentation.result.python_code import reproducing_code
from anchorcrc_core.presentation.result.sentences import shortened
from anchorcrc_core.study import Study


def answer_block(whole: Result, labels: Labels) -> Answer:
    when, result = changes.featured(whole)
    trend = changes.trend_sentence(whole) if whole.trend else ""
    trend_leads = trend and not result.corrected  # The trend is never corrected.
    sentence = trend if trend_leads else sentences.answer(result, labels)
    if (cases := result.lead) is None:
        return Answer(sentence)
    size, beside = result.data.population, ""
    share = (
        f"{numbers.percent(cases.estimate / size)} of {size:,} {shortened(labels.population, 70)}"
    )
    if when and not trend_leads:
        sentence = f"{when.strip()[0].upper()}{when.strip()[1:]}: {sentence}"
    if result.corrected and (plain := result.headline):
        beside = (
            f"Uncorrected{when}: {numbers.count(plain.estimate)} ({numbers.count_span(plain, 0)})."
        )
    method = sentences.small_print(result)
    if method and trend_leads:  # It stands under the trend, whose interval is another kind.
        method = f"For the count{when}: {method}"
    is_certain = result.data.is_census and not result.corrected
    return Answer(
        sentence,
        shortened(labels.outcome, 60) + when + ", corrected" * bool(result.corrected),
        numbers.count(cases.estimate),
        numbers.count_span(cases, 0),
        numbers.decimal(cases.estimate),
        numbers.count_span(cases, int(bool(cases.low % 1 or cases.high % 1))),
        "Everyone reviewed: known exactly" if is_certain else sentences.interval_heading(result),
        method,
        share,
        beside,
        sentence * bool(trend_leads),
    )


def answer(study: Study) -> Section:
    (_, result), labels = changes.featured(study.analysis), study.labels
    block = answer_block(study.analysis, labels)
    chart = result_charts.correction if result.corrected else result_charts.story
    return Section(
        "answer",
        "Story",
        "The answer",
        block.sentence,
        Place.STAGE | Place.TERMINAL | Place.MAIN,
        lambda: [block, chart(result, labels)],
    )


def warnings(study: Study) -> Section | None:
    if not (notices := sentences.worded(study.analysis.warnings, study.labels)):
        return None
    places = Place.TERMINAL | Place.MAIN
    return Section(
        "warnings", "Warnings", "Warnings and notes", "", places, lambda: [Notices(notices)]
    )


def _against_the_sample(result: Result, labels: Labels) -> str:
    cases, alone = result.headline, result.row("random_sample", "wald")
    if not (cases and alone.limits and alone.fits_design and alone.limits[0] < alone.limits[1]):
        return ""
    change = round(100 * ((cases.high - cases.low) / (alone.limits[1] - alone.limits[0]) - 1))
    width = (
        f"{abs(change)}% {'wider' if change > 0 else 'narrower'} than" if change else "as wide as"
    )
    return (
        f"Signals and review together give {numbers.count(cases.estimate)} "
        f"{shortened(labels.outcome, 40)}, with an interval {width} the random sample's alone."
    )


def estimators(study: Study) -> Section | None:
    result, labels = study.analysis, study.labels
    if not result.parameters:
        return None
    return Section(
        "estimates",
        "Forest plot",
        "Every estimator",
        _against_the_sample(result, labels),
        Place.PAGE | Place.STAGE | Place.TERMINAL | Place.APPENDIX,
        lambda: [analysis_tables.estimate_table(result), result_charts.forest(result, labels)],
        result.to_frame,
        assumes_faultless_review=True,
    )


def signals(study: Study) -> Section | None:
    (when, result), labels = changes.featured(study.analysis), study.labels
    parts, finding = result.breakdown_to_show, ""
    if not parts.false_signals:
        return None
    if parts.ppv and parts.completeness:
        finding = (
            f"We estimate that {shortened(labels.signal_stream, 40)} caught "
            f"{numbers.percent(parts.completeness.estimate)} of {shortened(labels.outcome, 40)}"
            f"{when}, and that {numbers.percent(parts.ppv.estimate)} of its signals were true."
        )
    elif parts.ppv:
        finding = (
            f"We estimate that {numbers.percent(parts.ppv.estimate)} of the signals from "
            f"{shortened(labels.signal_stream, 40)} were true{when}."
        )
    return Section(
        "signals",
        "Signals",
        f"How well the signals did{when}",
        finding,
        Place.FOLDED | Place.TERMINAL | (Place.APPENDIX if when else Place.MAIN),
        lambda: [analysis_tables.figures_table(result, labels)],
        assumes_faultless_review=True,
    )


def model(study: Study) -> Section | None:
    if not study.analysis.parameters:
        return None
    return Section(
        "model",
        "Model",
        "The fitted model",
        "",
        Place.FOLDED,
        lambda: [analysis_tables.parameter_table(study.analysis)],
        assumes_faultless_review=True,
    )


def posterior(study: Study) -> Section | None:
    result = study.analysis
    if (cases := result.headline) is None or result.data.is_census:
        return None
    return Section(
        "posterior",
        "Posterior",
        "How likely each count is",
        f"The estimate is {numbers.count(cases.estimate)} {shortened(study.labels.outcome, 40)}, "
        f"and anything from {numbers.count_span(cases, 0)} is plausible.",
        Place.STAGE | Place.APPENDIX,
        lambda: [result_charts.plain_posterior(result, study.labels)],
        assumes_faultless_review=True,
    )


def assumptions(study: Study) -> Section:
    return Section(
        "assumptions",
        "Assumptions",
        "What the estimate assumes",
        "",
        Place.MAIN,
        lambda: [Bullets(sentences.assumptions(study.analysis, study.labels))],
    )


def methods(study: Study) -> Section:
    return Section(
        "methods",
        "Methods",
        "Methods",
        "",
        Place.FOLDED | Place.APPENDIX,
        lambda: [
            Text(
                methods_text.methods_paragraph(study.analysis, study.labels),
                brief=methods_text.methods_in_brief(study.analysis, study.labels),
            )
        ],
    )


def code(study: Study) -> Section:
    return Section(
        "code",
        "Code",
        "Reproduce it in Python",
        "",
        Place.REPORT,
        lambda: [Text(reproducing_code(study.analysis), "code")],
    )
