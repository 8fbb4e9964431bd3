"""What a plan says of itself, where one number of reviews is not the whole of it."""

import pytest

from anchorcrc_core import Design, Labels, Plan, power_to_compare
from anchorcrc_core.planning.brief import (
    POINTS,
    Brief,
    OtherRegistry,
    PlannedLevel,
    PlannedSubgroups,
)
from anchorcrc_core.planning.subgroups import SubgroupPlan
from anchorcrc_core.presentation.planning import plans, protocol


def registry(prevalence):
    return Design(4000, prevalence, 0.7, 0.8)


def at_own_rates(share, target, lost=0.0):
    levels = PlannedSubgroups("", (PlannedLevel("Urban", 1 - share), PlannedLevel("Rural", share)))
    plan = Plan(registry(0.1), 400, brief=Brief(target, POINTS, lost=lost, subgroups=levels))
    return SubgroupPlan(plan, levels).topped_up()


def test_a_wrong_guess_about_a_difference_names_both_prevalences():
    plan = Plan(registry(0.1), 500, brief=Brief(other=OtherRegistry(4000, 0.14)))
    rows = dict(protocol.if_wrong(plans.aim_of(plan, Labels())).rows)
    for name, both in {
        "The other's prevalence is 12.0%": (0.1, 0.12),
        "The prevalence is 15.0%, and the other's 19.0%": (0.15, 0.19),
    }.items():
        assert rows[name] == f"{power_to_compare(*(Plan(registry(p), 500) for p in both)):.0%}"


@pytest.mark.parametrize(
    ("plan", "where"),
    [
        (Plan(registry(0.1), 600, "all_signals", brief=Brief(lost=0.2)), "the signalled stratum"),
        (Plan(registry(0.1), 600, brief=Brief(lost=0.9)), "the registry"),
        (at_own_rates(0.01, 3, lost=0.2), "Rural"),
        (Plan(registry(0.1), 600, "all_signals"), None),
        (Plan(registry(0.1), 3200, brief=Brief(lost=0.2)), None),
    ],
)
def test_the_protocol_says_where_lost_charts_cannot_be_replaced(plan, where):
    aim = plans.aim_of(plan, Labels())
    assert (f"replaced in {where}," in protocol.paragraph(aim)) == bool(where)
    assert ("cannot all be replaced" in aim.caution) == bool(where)


def test_the_further_reviews_of_subgroups_are_in_every_table():
    plan = at_own_rates(0.1, 4)
    extra, designs = plan.brief.subgroups.extra, plans.named(plan, [plan])
    table, (row, _) = plans.comparison_table(designs), plans.plans_frame(designs).itertuples()
    assert table.header == ["Design", "Design A (chosen)"]
    assert dict(table.rows)["Reviews"] == f"400 + {extra}"
    assert (row.reviews_in_all, row.half_width) == (400 + extra, None)
