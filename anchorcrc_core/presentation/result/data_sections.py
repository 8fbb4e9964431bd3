"""The sections that describe the data, and estimate nothing."""

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.strata import TIER_COUNTS, StudyCounts, merged
from anchorcrc_core.presentation.comparisons import changes
from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.presentation.elements.blocks import Place, Section
from anchorcrc_core.presentation.elements.charts import LABEL_LIMIT, Flow, Node
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.result import analysis_tables
from anchorcrc_core.presentation.result.sentences import shortened, table_heading
from anchorcrc_core.study import Study


def _flow(data: StudyCounts, labels: Labels) -> Flow:
    def node(count: int, name: str, parent: int | None, colour: str = palette.SIGNALS) -> Node:
        return Node(f"{count:,}", name, colour, parent)

    outcome, stream = (shortened(x, LABEL_LIMIT) for x in (labels.outcome, labels.signal_stream))
    rows = [[node(data.population, shortened(labels.population, 60), None)]]
    if sides := data.sides:
        names = f"signalled by {stream}", "not signalled"
        rows.append([node(side.size, name, 0) for side, name in zip(sides, names, strict=True)])
    parts = sides or [merged(data.tiers, "all")]
    rows.append([node(p.drawn, "sampled", i) for i, p in enumerate(parts)])
    results = []
    for i, part in enumerate(parts):
        results += [node(part.cases, outcome, i, palette.BLUE)]
        results += [node(part.non_cases, f"not {outcome}", i)]
        if data.not_found:
            results += [node(part.not_found, "chart not found", i, palette.MISS)]
    return Flow([*rows, results])


def flow(study: Study) -> Section:
    (when, result), labels = changes.featured(study.analysis), study.labels
    data = result.data
    lost = f"; we could not find {data.not_found:,} of the sampled charts" if data.not_found else ""
    return Section(
        key="flow",
        name="Data",
        heading=f"From the registry to the reviews{when}",
        finding=f"Of {data.population:,} records{when}, we reviewed {data.reviewed:,} and confirmed "
        f"{data.confirmed:,} as {shortened(labels.outcome, 40)}{lost}.",
        places=Place.MAIN,
        build=lambda: [_flow(data, labels)],
    )


def _every_count(result: Result) -> Table:
    data = result.data
    fields = [name for name in TIER_COUNTS if name != "not_found" or data.not_found]
    header, tables = [TIER_COUNTS[name].capitalize() for name in fields], dict(data.items())
    rows = [
        [label, tier.name, *(f"{n:,}" for n in (*(getattr(tier, f) for f in fields), tier.size))]
        for label in data.ordered_labels
        for tier in tables[label].tiers
    ]
    header = [table_heading(result), "Tier" if data.has_tiers else "Records", *header, "Total"]
    return Table(header, rows, numeric=range(2, len(header))).without("")


def counts(study: Study) -> Section:
    result, labels = study.analysis, study.labels
    cells = None if result.data.not_found else result.data.cells_alone
    return Section(
        key="counts",
        name="Counts",
        heading="The counts",
        finding="",
        places=Place.REPORT
        if cells
        else Place.APPENDIX,  # On a slide, the flow shows the six cells.
        build=lambda: [
            analysis_tables.counts_table(cells, labels) if cells else _every_count(result)
        ],
    )


def captures(study: Study) -> Section | None:
    if not (study.analysis.parameters and (cells := study.analysis.counts)):
        return None
    return Section(
        key="captures",
        name="Captures",
        heading="Who found whom",
        finding="",
        places=Place.FOLDED | Place.REPORT,
        build=lambda: [analysis_tables.capture_table(cells, study.labels)],
    )
