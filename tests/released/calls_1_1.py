"""Calls whose results are pinned. They use only what release 1.1.0 (7a0d9e8) offers.

``python -m tests.released.calls_1_1``, run at that commit, printed ``results-1.1.0.json``. That
release also wrote the synthetic studies, links and record in ``files``.
"""

import json
from pathlib import Path
from urllib.parse import parse_qs

import pandas as pd

from anchorcrc_core import (
    CRISP,
    CellCounts,
    Tier,
    TierDesign,
    TierPlan,
    analyze,
    analyze_groups,
    analyze_periods,
    analyze_records,
    compare_designs,
    draw_sample,
    open_study,
    read_counts,
    read_records,
    repeat_draw,
    review_more,
)
from anchorcrc_core.saved.link import from_query
from tests.released.calls_1_0 import sample
from tests.support import FIVE_YEARS, FOUR_TIERS, SAVED_VERSION_2, TWO_SITES

FILES = Path(__file__).with_name("files")
PEOPLE = pd.DataFrame(
    {
        "id": f"P{n:04}",
        "flag": int(n % 10 > 7),
        "stage": "ABC"[n % 10 // 4],
        "case": n % 7 < n % 10 - 4,
    }
    for n in range(600)
)
THIN = [Tier("Low", 2, 38, 360), Tier("High", 20, 20, 160), Tier("Top", 1, 0, 10)]
UNREVIEWED = [*FOUR_TIERS, Tier("Every stream", 0, 0, 12, signalled=True)]
LOST = [Tier("Low", 4, 146, 3057, 9, False), Tier("High", 11, 4, 235, 2, True)]
DESIGN = TierDesign([("Low", 3000, 0.03), ("Middle", 600, 0.3), ("High", 400, 0.9, True)], 0.9, 25)


def analysis(result):
    """The JSON without what a release may reword."""

    def trimmed(content):
        members = {k: content[k] for k in ("groups", "periods") if k in content}
        return (
            {k: v for k, v in content.items() if k != "version"}
            | {"warnings": " ".join(sorted(each["code"] for each in content["warnings"]))}
            | {k: {label: trimmed(v) for label, v in each.items()} for k, each in members.items()}
        )

    return trimmed(result.to_dict())


def plan(chosen):
    figures = [
        "sample_size",
        "half_width",
        "standard_error",
        "cost",
        "signals_reviewed",
        "allocation",
    ]
    return {name: getattr(chosen, name) for name in figures}


def study(opened):
    return {
        "result": analysis(opened.result),
        "rounds": list(opened.result.data.rounds),
        "labels": vars(opened.labels),
        "plans": [each and plan(each) for each in (opened.plan, *opened.pinned)],
    }


def counted(counts, analyse=analyze, **options):
    return lambda: analysis(analyse(counts, draws=2000, **options))


def two_rounds():
    ids, stages = PEOPLE["id"].tolist(), PEOPLE["stage"].tolist()
    first = draw_sample(ids, {"A": 20, "B": 20, "C": 15}, seed=3, tiers=stages)
    split = {"A": 5, "B": 25, "C": 20}
    earlier = {"already_drawn": first.ids, "earlier": first.record}
    return first, draw_sample(ids, split, seed=4, tiers=stages, **earlier)


def draw(drawn):
    pinned = sample(drawn)
    del pinned["record"]["earlier"]
    return pinned


def reviewed_records():
    drawn = PEOPLE["id"].isin([person for each in two_rounds() for person in each.ids])
    table = PEOPLE.assign(case=PEOPLE["case"].astype(float).where(drawn))
    columns = {"id": "id", "signal": "flag", "result": "case", "tier": "stage"}
    return analyze_records(read_records(table, **columns, draw_records=FILES / "draw-2.json"))


def designs(run):
    return {row.pop("design"): row for row in run.to_frame().to_dict("records")}


def further(more):
    return {name: getattr(more, name) for name in ("split", "half_width", "half_width_now")}


def counts_file():
    rows = [[label, *cells.as_tuple()] for label, cells in FIVE_YEARS.items()]
    return read_counts(pd.DataFrame(rows, columns=["year", *CRISP.to_dict()]))


YEARS = list(FIVE_YEARS.values())
CALLS = {
    "tiers": counted(FOUR_TIERS, known_ppv=0.8),
    "tiers without sides": counted([Tier("Known", 51, 106, 0), Tier("Rest", 6, 33, 304)]),
    "two declared tiers": counted(LOST),
    "thin tier": counted(THIN),
    "small unreviewed tier": counted(UNREVIEWED),
    "groups with tiers": counted({"A": FOUR_TIERS, "B": CRISP}, analyze_groups, reference="B"),
    "groups without a reviewed signal": counted(
        TWO_SITES | {"East": CellCounts(0, 4, 0, 36, 10, 360)}, analyze_groups
    ),
    "years": lambda: analysis(analyze(counts_file(), draws=2000)),
    "years with a gap, newest first": counted(
        dict(zip(("2024", "2021", "2020"), YEARS, strict=False)), analyze_periods
    ),
    "numbered periods": counted(dict(zip(("1", "2.5", "7"), YEARS, strict=False)), analyze_periods),
    "named periods": counted(dict(zip(("pilot", "main"), YEARS, strict=False)), analyze_periods),
    "automatic headline": counted(CellCounts(324, 36, 486, 354, 540, 260), headline="auto"),
    "only signals listed": counted(CellCounts(34, 0, 94, 0, 500, 0)),
    "not found": counted(CRISP, not_found=(2, 14), threshold=200),
    "review errs": counted(CRISP, review_sensitivity=0.9, review_specificity=0.99),
    "validated review": counted(FOUR_TIERS, review_sensitivity=(45, 50), review_specificity=0.99),
    "corrected total": counted(TWO_SITES, analyze_groups, review_sensitivity=0.95),
    "guaranteed": counted(CRISP, headline="guaranteed"),
    "guaranteed tiers": counted(THIN, headline="guaranteed", confidence_level=0.9),
    "tier plan": lambda: (
        plan(chosen := TierPlan(DESIGN, 200))
        | {"split": chosen.split, "first": chosen.first_round, "saved": chosen.charts_saved}
    ),
    "tier target": lambda: DESIGN.sample_size_for(half_width=100),
    "round in proportion": lambda: further(review_more(analyze(FOUR_TIERS), 150, guided=False)),
    "designs in one round": lambda: designs(
        compare_designs("wilms", designs=["paper", "tiers", "best_split"], replicates=100)
    ),
    "hashed sample": lambda: draw(draw_sample(5000, 40, seed=21518, method="sha256")),
    "two rounds": lambda: list(map(draw, two_rounds())),
    "repeated draw": lambda: draw(
        repeat_draw(FILES / "draw-2.json", PEOPLE["id"].tolist(), tiers=PEOPLE["stage"].tolist())
    ),
    "records of two rounds": lambda: analysis(reviewed_records()),
    "saved": lambda: study(open_study(SAVED_VERSION_2)),
    **{
        path.name: lambda path=path: study(open_study(path))
        for path in sorted(FILES.glob("saved-*.json"))
    },
    **{
        path.name: lambda path=path: study(from_query(parse_qs(path.read_text().strip())))
        for path in sorted(FILES.glob("link-*.txt"))
    },
}

if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(call())}" for name, call in CALLS.items())
    print("{\n" + ",\n".join(lines) + "\n}")
