"""Calls whose results are pinned. They use only what release 1.0.0 (9cefb1e) offers.

``python -m tests.released.calls_1_0``, run at that commit, printed ``results-1.0.0.json``.
"""

import json
from urllib.parse import parse_qs

from anchorcrc_core import (
    CRISP,
    CellCounts,
    Design,
    Plan,
    Scenario,
    analyze,
    analyze_groups,
    draw_sample,
    open_study,
    simulate,
)
from anchorcrc_core.saved.link import from_query
from tests.support import RELEASED_LINK, SAVED_VERSION_1, TWO_SITES

GROUPS_LINK = (
    "group=16,10,4,170,20,180,North&group=2,3,3,92,95,1805,South,+rural&level=0.95&ppv=0.8"
    "&draws=3000&seed=11&headline=paper&sampling=simple&imputation=all_signals&v=1"
)
IDS = [f"P{number:04}" for number in range(500, 0, -1)]


def analysis(result):
    """The JSON without what a release may reword."""

    def trimmed(content):
        kept = {k: v for k, v in content.items() if k not in ("version", "groups")}
        kept["warnings"] = " ".join(sorted(each["code"] for each in content["warnings"]))
        if "groups" in content:
            kept["groups"] = {k: trimmed(v) for k, v in content["groups"].items()}
        return kept

    return trimmed(result.to_dict())


def simulation(run):
    return {
        f"{row.pop('estimator')} {row.pop('interval')}": row
        for row in run.to_frame().to_dict("records")
    }


def sample(drawn):
    record = {k: v for k, v in drawn.record.items() if k not in ("date", "anchorcrc", "numpy")}
    return {"ids": " ".join(drawn.ids), "record": record}


def table(*cells, **options):
    return lambda: analysis(analyze(CellCounts(*cells), draws=5000, **options))


def link(query):
    return lambda: analysis(from_query(parse_qs(query)).result)


CALLS = {
    "crisp": lambda: analysis(analyze(CRISP)),
    "crisp draws": lambda: analyze(CRISP, draws=1000, rng=5).draws[::100].tolist(),
    "options": table(*CRISP.as_tuple(), rng=9, known_ppv=0.8, confidence_level=0.9),
    "adjusted": table(324, 36, 486, 354, 540, 260, imputation="all_signals"),
    "no signal reviewed": table(0, 4, 0, 36, 10, 360),
    "no estimate": table(4, 0, 1, 0, 10, 20),
    "census": table(14, 17, 3, 166, 0, 0),
    "by signal": table(60, 10, 20, 110, 3, 826, sampling="by_signal"),
    "large": table(140, 170, 30, 1660, 400_000, 4_600_000),
    "groups": lambda: analysis(analyze_groups(TWO_SITES, draws=5000, rng=2)),
    "saved": lambda: analysis(open_study(SAVED_VERSION_1).result),
    "saved groups": lambda: analysis(
        open_study(SAVED_VERSION_1.with_name("version-1-groups.json")).result
    ),
    "link": link(RELEASED_LINK),
    "link with groups": link(GROUPS_LINK),
    "simulation": lambda: simulation(simulate(Scenario(), replicates=300, draws=500, rng=4)),
    "simulated plan": lambda: simulation(
        simulate(
            Plan(Design(1000, 0.1, 0.54, 0.72), 200, "neyman").registry, replicates=130, draws=200
        )
    ),
    "sample": lambda: sample(draw_sample(5000, 40, seed=21518)),
    "split sample": lambda: sample(
        draw_sample(
            IDS, 30, seed=7, signalled=[i % 5 == 0 for i in range(500)], signals_reviewed=12
        )
    ),
}

if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(call())}" for name, call in CALLS.items())
    print("{\n" + ",\n".join(lines) + "\n}")
