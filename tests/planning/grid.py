"""Margins and powers against simulation, on a grid: ``python -m tests.planning.grid``."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from anchorcrc_core import Design, InputError, Labels, Plan, simulate
from anchorcrc_core.planning import checking
from anchorcrc_core.planning.brief import (
    POINTS,
    Brief,
    OtherRegistry,
    PlannedLevel,
    PlannedSubgroups,
)
from anchorcrc_core.planning.subgroups import SubgroupPlan
from anchorcrc_core.presentation.planning.plans import aim_of
from tests.planning.calibration import REGISTRIES, design_of

LEVELS = PlannedSubgroups("", tuple(map(PlannedLevel, "abc", (0.65, 0.25, 0.1))))
SIGNALS = ((0.5, 0.8), (0.9, 0.6), (0.95, 0.9))


def plans(sizes, prevalences, reviews, ways=("simple", "neyman")):
    for size, prevalence, signal, n, way in product(sizes, prevalences, SIGNALS, reviews, ways):
        with suppress(InputError):
            yield Plan(Design(size, prevalence, *signal), n, way)
    for registry, n in product(REGISTRIES.values(), reviews):
        with suppress(InputError):
            yield design_of(registry).plan(n)


def row(kind, plan, gap):
    return {"kind": kind, "warned": bool(aim_of(plan, Labels()).caution), "gap": gap, "plan": plan}


def totals():
    """With the interval that the dashboard would lead with."""
    for plan in plans((1000, 10000), (0.005, 0.02, 0.1, 0.3), (100, 250, 600)):
        if plan.split:
            found = np.nanmean(checking.of_the_total(plan).margins)
        else:
            frame = simulate(plan.registry, replicates=1000, draws=500).to_frame()
            found = frame.set_index("interval")["mean_width"]["auto"] / 2
        yield row("total", plan, found / plan.expected_margin - 1 if found else 0)


def subgroups():
    for plan in plans((5000,), (0.02, 0.1, 0.3), (400, 1200), ("simple",)):
        plan = replace(plan, brief=Brief(40 * plan.design.prevalence, POINTS, subgroups=LEVELS))
        for each in {plan, SubgroupPlan(plan, LEVELS).topped_up()}:
            levels = SubgroupPlan(each, each.brief.subgroups)
            gaps = np.nanmean(checking.of_the_levels(levels, 400).margins, 0) / levels.margins - 1
            yield row("subgroups", each, max(np.nan_to_num(gaps), key=abs))


def powers():
    for plan, ratio in product(
        plans((6000,), (0.01, 0.06, 0.2), (300, 1200), ("simple",)), (0.5, 1)
    ):
        with suppress(InputError):
            design = plan.design
            odds = 1.35 * design.prevalence / (1 - design.prevalence)
            other = OtherRegistry(round(ratio * design.population), odds / (1 + odds))
            aim = aim_of(replace(plan, brief=Brief(other=other)), Labels())
            found = checking.simulated_power(plan, aim.comparison.other)
            yield row("power", aim.plan, found - aim.comparison.power)


if __name__ == "__main__":
    for rows in (totals, subgroups, powers):
        frame = pd.DataFrame(rows())
        gaps = frame["gap"].abs().groupby([frame["kind"], frame["warned"]])
        print(gaps.agg(["size", "mean", "max", lambda each: (each > 0.05).sum()]), flush=True)
        for each in frame[(frame["gap"].abs() > 0.05) & ~frame["warned"]].itertuples():
            print(f"Not warned of: {each.gap:+.3f} for {each.plan}, {each.plan.brief}", flush=True)
