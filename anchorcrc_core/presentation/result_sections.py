"""The sections that any result may have."""

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.labels import Labels
from anchorcrc_core.presentation import (
    analysis_tables,
    methods_text,
    numbers,
    result_charts,
    sentences,
)
from anchorcrc_core.presentation.blocks import Answer, Bullets, Notices, Place, Section, Text
from anchorcrc_core.presentation.charts import Story
from anchorcrc_core.presentation.sentences import shortened
from anchorcrc_core.study import Study


def answer_block(result: Result, labels: Labels) -> Answer:
    sentence = sentences.answer(result, labels)
    if (cases := result.headline) is None:
        return Answer(sentence)
    size = result.data.population
    return Answer(
        sentence,
        shortened(labels.outcome, 60),
        numbers.count(cases.estimate),
        numbers.count_span(cases, 0),
        numbers.decimal(cases.estimate),
        numbers.count_span(cases),
        sentences.interval_note(result),
        "",
        f"{numbers.percent(cases.estimate / size)} of {size:,} {shortened(labels.population, 70)}",
    )


def answer(study: Study) -> Section:
    result, labels = study.result, study.labels
    block, steps = answer_block(result, labels), result_charts.story(result, labels)
    return Section(
        "answer",
        "Story",
        "The answer",
        block.sentence,
        Place.STAGE | Place.TERMINAL | Place.MAIN,
        lambda: [block, Story(steps) if steps else None],
    )


def warnings(study: Study) -> Section | None:
    if not (notices := study.result.warnings):
        return None
    places = Place.TERMINAL | Place.MAIN
    return Section(
        "warnings", "Warnings", "Warnings and notes", "", places, lambda: [Notices(notices)]
    )


def estimators(study: Study) -> Section:
    result, labels = study.result, study.labels
    forest = result_charts.forest(result, labels)
    return Section(
        "estimates",
        "Groups" if result.members else "Forest plot",
        "Estimates by group" if result.members else "Every estimator",
        "",
        Place.PAGE | Place.STAGE | Place.TERMINAL | Place.APPENDIX,
        lambda: [
            analysis_tables.main_table(result),
            forest if forest.rows else None,
            analysis_tables.group_warnings_table(result),
        ],
        lambda: analysis_tables.results_frame(result),
    )


def signals(study: Study) -> Section:
    return Section(
        "signals",
        "Signals",
        "How well the signals did",
        "",
        Place.TERMINAL | Place.MAIN,
        lambda: [analysis_tables.figures_table(study.result, study.labels)],
    )


def counts(study: Study) -> Section | None:
    if (cells := study.result.counts) is None:
        return None
    table = analysis_tables.counts_table(cells, study.labels)
    return Section("counts", "Counts", "The counts", "", Place.APPENDIX, lambda: [table])


def captures(study: Study) -> Section | None:
    if not (study.result.parameters and (cells := study.result.counts)):
        return None
    return Section(
        "captures",
        "Captures",
        "Who found whom",
        "",
        Place.PAGE | Place.REPORT,
        lambda: [analysis_tables.capture_table(cells, study.labels)],
    )


def model(study: Study) -> Section | None:
    if not study.result.parameters:
        return None
    return Section(
        "model",
        "Model",
        "The fitted model",
        "",
        Place.PAGE,
        lambda: [analysis_tables.parameter_table(study.result)],
    )


def posterior(study: Study) -> Section | None:
    result = study.result
    if result.headline is None or result.data.is_census:
        return None
    return Section(
        "posterior",
        "Posterior",
        "How likely each count is",
        sentences.answer(result, study.labels),
        Place.STAGE | Place.APPENDIX,
        lambda: [result_charts.posterior(result, study.labels, lane=0.28)],
    )


def assumptions(study: Study) -> Section:
    return Section(
        "assumptions",
        "Assumptions",
        "What the estimate assumes",
        "",
        Place.MAIN,
        lambda: [Bullets(sentences.assumptions(study.result, study.labels))],
    )


def methods(study: Study) -> Section:
    return Section(
        "methods",
        "Methods",
        "Methods",
        "",
        Place.APPENDIX,
        lambda: [Text(methods_text.methods_paragraph(study.result, study.labels))],
    )


def code(study: Study) -> Section:
    return Section(
        "code",
        "Code",
        "Reproduce it in Python",
        "",
        Place.REPORT,
        lambda: [Text(methods_text.reproducing_code(study.result), "code")],
    )
