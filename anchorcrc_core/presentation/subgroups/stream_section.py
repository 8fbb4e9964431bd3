"""The section on what each signal stream is worth. With periods, it is about the last one."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from anchorcrc_core.analysis.levels import FEWEST_RELIABLE
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.streams import Stream, stream_frame
from anchorcrc_core.presentation.comparisons import changes
from anchorcrc_core.presentation.elements import numbers
from anchorcrc_core.presentation.elements.blocks import Place, Section
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result.sentences import capitalised, interval_heading, joined
from anchorcrc_core.study import Study

_SHARES = ("Sensitivity", "Specificity", "PPV")


def _finding(result: Result, outcome: str, when: str) -> str:
    """The streams with the most cases of their own, and with the fewest."""
    found = {
        name: cases for name, each in result.streams.items() if (cases := each.cases_only_here)
    }
    if len(found) < len(result.streams):
        return ""
    most, *_, fewest = sorted(found, key=lambda name: -found[name].estimate)
    first, last = found[most], found[fewest]
    if not first.high:
        return ""
    return (
        f"We estimate that {most} finds {numbers.counted(first.estimate, outcome)}{when} that no other "
        f"stream does ({interval_heading(result)} {numbers.count_span(first, 0)}), and that {fewest} "
        f"finds {numbers.with_interval(last) if last.high else 'none'}."
    )


def _accuracy_table(study: Study, result: Result, when: str) -> Table:
    def row(stream: Stream) -> list[str]:
        shares, own = (stream.sensitivity, stream.specificity, stream.ppv), stream.cases_only_here
        cases = numbers.with_interval(own) if own else numbers.MISSING
        return [stream.name, *map(numbers.percent_with_interval, shares), cases]

    rows = list(map(row, result.streams.values()))
    only_here = f"{capitalised(study.labels.outcome)} that only it finds"
    note = f"Each estimate has its {interval_heading(result)}, for this registry (anchorcrc's addition)."
    if result.lists_only_signals:
        note += " Only people with a signal are listed, so there is no sensitivity or specificity."
    elif any(numbers.MISSING in each[1:] for each in rows):
        note += " A dash marks a figure that the reviews cannot give."
    thin = [k for k, each in result.streams.items() if each.flagged.reviewed < FEWEST_RELIABLE]
    if thin and result.groups and not result.data.is_census:
        note += (
            f" The intervals of {joined(thin)} may be too narrow, since under {FEWEST_RELIABLE} "
            "reviewed signals are spread over the groups."
        )
    if result.data.ineligible:
        note += " The specificity and the PPV are among everyone listed, eligible or not."
    table = Table(["Stream", *_SHARES, only_here], rows, (1, 2, 3, 4), note=note, terms=_SHARES)
    table = replace(
        table, caption=f"The estimated accuracy of each signal stream{when}, taken alone"
    )
    return table if study.subgroup_counts else table.without(only_here)


def _signals_table(result: Result, when: str) -> Table:
    def row(stream: Stream) -> list[str]:
        counts = (
            n for each in (stream.flagged, stream.only_here) for n in (each.people, each.reviewed)
        )
        return [stream.name, *(f"{n:,}" for n in counts), numbers.plus_minus(stream.half_widths[1])]

    streams, margin = list(result.streams.values()), "Margin without it"
    header = ["Stream", "Signals", "Reviewed", "In no other stream", "Of those, reviewed", margin]
    with_all = streams[0].half_widths[0]
    note = (
        "The margin is half the width of the count's finite-population interval: "
        f"{numbers.plus_minus(with_all)} with every stream. The comparison assumes that the sample "
        "was not split by signal."
    )
    table = Table(
        header, list(map(row, streams)), range(1, 6), note="" if with_all is None else note
    )
    table = replace(
        table, caption=f"The signals of each stream{when}, and how many of them were reviewed"
    )
    return table.without(margin) if with_all is None else table


def _frame(study: Study) -> pd.DataFrame:
    whole = study.analysis
    frame = stream_frame(
        [
            ({"period": label} if whole.periods else {}) | stream.to_dict()
            for label, result in (whole.periods or {"": whole}).items()
            for stream in result.streams.values()
        ]
    )
    shares = "^(period|stream|ppv|sensitivity|specificity)"
    return frame if study.subgroup_counts else frame.filter(regex=shares)


def section(study: Study) -> Section | None:
    when, result = changes.featured(study.analysis)
    if not result.streams:
        return None
    has_counts = study.subgroup_counts
    return Section(
        key="streams",
        name="Streams",
        heading=f"What each stream adds{when}",
        finding=_finding(result, study.labels.outcome, when) if has_counts else "",
        places=Place.PAGE | Place.TERMINAL | Place.APPENDIX | Place.ON_REQUEST | Place.RESULTS,
        build=lambda: [
            _accuracy_table(study, result, when),
            _signals_table(result, when) if has_counts else None,
        ],
        frame=lambda: _frame(study),
        assumes_faultless_review=True,
    )


def methods_sentences(result: Result) -> Iterator[str]:
    if streams := result.featured[1].streams:
        yield (
            f"For each stream ({joined(list(streams))}), cases were estimated within the sampling "
            "strata among those whom it signalled, those whom it did not, and those whom it alone "
            "signalled. Its sensitivity, specificity and PPV follow from these totals, in an addition "
            "of anchorcrc's."
        )
