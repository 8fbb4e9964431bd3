"""The sections that describe the data, and estimate nothing."""

from collections.abc import Sequence
from fractions import Fraction

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model.checks import plural
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.strata import TIER_COUNTS, Tier, merged
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.comparisons import changes
from anchorcrc_core.presentation.elements import numbers, palette
from anchorcrc_core.presentation.elements.blocks import Place, Section, Text
from anchorcrc_core.presentation.elements.charts import LABEL_LIMIT, Flow, Node
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result import analysis_tables, tier_sections
from anchorcrc_core.presentation.result.sentences import shortened, table_heading
from anchorcrc_core.presentation.review import review_text
from anchorcrc_core.study import Study

_ROOM_IN_A_BOX = 20


def _pooled(data: StudyCounts, box: Tier) -> Sequence[Tier]:
    """The tiers, of any group, that one box of the sample adds up."""
    tiers = (tier for tier in data.without_known.tiers if tier.size)
    return [tier for tier in tiers if not data.sides or tier.signalled is box.signalled]


def _stratum(data: StudyCounts) -> str:
    return "tier" if data.has_tiers else "group"


def _rates(data: StudyCounts, box: Tier) -> str:
    rates = [tier.drawn / tier.size for tier in _pooled(data, box)] or [0]
    low, high = numbers.rate(min(rates), 2), numbers.rate(max(rates), 2)
    return f" ({low} to {high} of each {_stratum(data)})" if low != high else ""


def _unevenness(data: StudyCounts) -> str:
    """Unless a box's tiers were reviewed at one rate, its share of cases is not the registry's."""
    boxes = data.sides or [merged(data.tiers, "all")]
    rates = ({Fraction(t.reviewed, t.size) for t in _pooled(data, box)} for box in boxes)
    if all(len(each) < 2 for each in rates):
        return ""
    return (
        f"The boxes add up {_stratum(data)}s that were reviewed at different rates, so they do not "
        f"scale up to the estimate, which weights each {_stratum(data)} by its size."
    )


def _flow(data: StudyCounts, labels: Labels, lost: str) -> Flow:
    def node(count: int, name: str, parent: int | None, colour: str = palette.SIGNALS) -> Node:
        return Node(f"{count:,}", name, colour, parent)

    outcome, stream = (shortened(x, LABEL_LIMIT) for x in (labels.outcome, labels.signal_stream))
    people = numbers.noun_after(str(data.population), shortened(labels.population, 60), "person")
    others = f"not {outcome}" if len(outcome) <= _ROOM_IN_A_BOX else "not cases"
    rows = [[node(data.population, people, None)]]
    if sides := data.sides:
        names = f"signalled by {stream}", "not signalled"
        rows.append([node(side.size, name, 0) for side, name in zip(sides, names, strict=True)])
    wholes, drawn_from = (
        (sides and each.sides) or [merged(each.tiers, "all")] for each in (data, data.without_known)
    )
    in_rounds = f" in {len(data.rounds)} rounds" if sum(data.rounds) == data.ever_drawn else ""
    sampled, results = list[Node](), []
    for side, (whole, part) in enumerate(zip(wholes, drawn_from, strict=True)):
        if known := whole.size - part.size:
            cases = numbers.counted(whole.cases - part.cases, outcome)
            sampled.append(node(known, f"known before the draw ({cases})", side, palette.BLUE))
        i = len(sampled)
        sampled.append(node(part.drawn, f"sampled{in_rounds}{_rates(data, whole)}", side))
        unsure = _unsure(data, part)
        results += [node(part.cases, numbers.noun_after(str(part.cases), outcome), i, palette.BLUE)]
        results += [node(part.non_cases, "not a case" if part.non_cases == 1 else others, i)]
        if data.ineligible:
            results += [node(part.ineligible, "ineligible", i)]
        if data.lost:
            charts = "chart" if part.not_found - unsure == 1 else "charts"
            results += [node(part.not_found - unsure, f"{charts} {lost}", i, palette.MISS)]
        if unsure:
            results += [node(unsure, "unsure", i, palette.MISS)]
        if part.pending:
            results += [node(part.pending, _unread(data), i)]
    return Flow([*rows, sampled, results], _unevenness(data))


def _unsure(data: StudyCounts, part: Tier) -> int:
    if data.parts:
        return sum(_unsure(each, part) for each in data.parts)
    names = {tier.name for tier in data.tiers if part.signalled in (None, tier.signalled)}
    tallies = data.progress.by_tier if data.progress else ()
    return sum(tally.unsure for tally in tallies if tally.name in names)


def _unread(data: StudyCounts) -> str:
    words = (
        "left unread" if each.has_ended else "yet to be read"
        for each in data.studies
        if each.pending
    )
    return " or ".join(dict.fromkeys(words))


def flow(study: Study) -> Section:
    (when, result), labels = changes.featured(study.analysis), study.labels
    data, uneven = result.data, _unevenness(result.data)
    note = " ".join([uneven, *review_text.in_brief(study.analysis.review or result.review)]).strip()
    # Unsure charts are counted for the whole study, so one period cannot tell them from lost ones.
    whole = study.analysis.data
    lost = "not found" if data.progress or whole.parts else whole.not_found_in_words
    were = "was" if data.lost == 1 else "were"
    ending = f"; {data.lost:,} of the sampled charts {were} {lost}" if data.lost else ""
    sample = data.without_known
    if sample.ineligible:
        ending = f"; {plural(sample.ineligible, 'was', 'were')} ineligible{ending}"
    if data.known:
        ending += f". The status of {data.known:,} more was already known"
    return Section(
        key="flow",
        name="Data",
        heading=f"From the registry to the reviews{when}",
        finding=f"Of {plural(data.population, 'record')}{when}, we reviewed {data.reviewed:,} and "
        f"confirmed {numbers.counted(sample.confirmed, shortened(labels.outcome, 40))}{ending}.",
        places=Place.MAIN,
        build=lambda: [_flow(data, labels, lost), Text(note, "note") if note else None],
        caption=f"Flow of {labels.population}{when}, from the list to the results of "
        f"{labels.anchor_stream}",
    )


def _every_count(result: Result) -> Table:
    data = result.data
    names = TIER_COUNTS | {"pending": f"sampled, {_unread(data)}"}
    if_any = "ineligible", "not_found", "pending"
    if data.unsure:
        names["not_found"] += " or unsure"
    fields = [name for name in names if name not in if_any or getattr(data, name)]
    header, tables = [names[name].capitalize() for name in fields], dict(data.items())
    rows = [
        [label, tier.name, *(f"{n:,}" for n in (*(getattr(tier, f) for f in fields), tier.size))]
        for part in data.ordered_labels
        for label in (data.labels[place] for place in data.tables_of_parts[part])
        for tier in tables[label].tiers
    ]
    header = [table_heading(result), "Tier" if data.has_tiers else "Records", *header, "Total"]
    note = "A status that was known before the draw is listed as a review." if data.known else ""
    return Table(header, rows, numeric=range(2, len(header)), note=note).without("")


def counts(study: Study) -> Section | None:
    result, labels = study.analysis, study.labels
    if tier_sections.tiers(study):  # Their table has the counts.
        return None
    cells = result.data.cells_alone and result.data.tables[0].is_six_counts
    return Section(
        key="counts",
        name="Counts",
        heading="The counts",
        caption=f"Numbers of {labels.population}, by signal and by the result of {labels.anchor_stream}",
        finding="",
        places=Place.REPORT
        if cells
        else Place.APPENDIX,  # On a slide, the flow shows the six cells.
        build=lambda: [
            analysis_tables.counts_table(result.data, labels) if cells else _every_count(result)
        ],
    )


def captures(study: Study) -> Section | None:
    if not (study.analysis.parameters and (cells := study.analysis.counts)):
        return None
    return Section(
        key="captures",
        name="Captures",
        heading="Who found whom",
        caption=f"The capture-recapture table of {study.labels.signal_stream} against "
        f"{study.labels.anchor_stream}",
        finding="",
        places=Place.FOLDED | Place.REPORT,
        build=lambda: [analysis_tables.capture_table(cells, study.labels)],
    )
