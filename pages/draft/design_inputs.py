"""The guesses being weighed on the Design page. They change nothing until a plan is adopted."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from anchorcrc_core import Design, InputError, Labels, Plan, TierDesign, TierPlan
from anchorcrc_core.model.checks import quoted, typed_count
from anchorcrc_core.model.counts import NOT_SIGNALLED, SIGNALLED, FloatArray, as_tables
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.planning.brief import (
    CURRENCIES,
    RELATIVE,
    Brief,
    OtherRegistry,
    PlannedLevel,
    PlannedSubgroups,
)
from anchorcrc_core.planning.interfaces import AnyDesign, AnyPlan
from anchorcrc_core.planning.subgroups import SubgroupPlan
from anchorcrc_core.planning.tier_guesses import TierGuess, guesses_from
from anchorcrc_core.planning.variance import smallest_sample
from anchorcrc_core.presentation.planning.plans import aim_of
from pages.common.session import Fields, IncompleteError, remembered
from pages.common.units import (
    as_typed,
    from_large_percent,
    from_percent,
    large_percent_as_typed,
    percent_as_typed,
    to_percent,
    typed_amount,
    typed_level,
)

ONE_SIGNAL, TIERS = "One signal", "Tiers"
TOTAL, SUBGROUPS, DIFFERENCE = AIMS = "The total", "Subgroups", "A difference"
TWO_ROUNDS, ONE_ROUND = "In two rounds", "In one round"

_SHARES = ("prevalence", "completeness", "ppv")
_GUESSES = ("population", "signals", *_SHARES, "tiers")
_IN_WORDS = {
    "population": "size",
    "prevalence": "prevalence",
    "completeness": "share caught",
    "ppv": "PPV",
}
_FROM_COUNTS = ("kind", *_GUESSES, "level", "reviews", "reach")
_NOT_FROM_COUNTS = ("target", "unit", "budget", "cost", "allocation", "aim", "lost")


def _rounded(share: float, digits: int) -> float:
    return float(f"{share:.{digits}g}")


def _as_tiers(design: AnyDesign, digits: int) -> dict[str, Any]:
    tiers = design.tiers
    if isinstance(design, Design):
        expected = design._composition
        signals, others = design._strata
        sides = [
            (SIGNALLED, signals, float(expected.true_signals), True),
            (NOT_SIGNALLED, others, float(expected.missed), False),
        ]
        tiers = [TierGuess(name, n, min(cases / n, 1), side) for name, n, cases, side in sides if n]
    rows = [
        [name, f"{size:,}", percent_as_typed(_rounded(share, digits)), signalled]
        for name, size, share, signalled in tiers
    ]
    return {"tiers": rows}


def _as_one_signal(design: AnyDesign, digits: int) -> dict[str, Any]:
    """Tiers of which none is signalled give only the size and the prevalence."""
    sliders = {"completeness": design.completeness, "ppv": design.ppv}
    return {
        "population": f"{design.population:,}",
        "signals": "",
        "prevalence": percent_as_typed(_rounded(design.prevalence, digits)),
        **{
            name: to_percent(_rounded(at, digits)) for name, at in sliders.items() if at is not None
        },
    }


_AS_KIND = {ONE_SIGNAL: _as_one_signal, TIERS: _as_tiers}


def _guesses_of(kind: str) -> list[str]:
    return [name for name in _GUESSES if (name == "tiers") == (kind == TIERS)]


def _as_shown(design: AnyDesign, digits: int = 17) -> dict[str, Any]:
    kind = TIERS if design.tiers else ONE_SIGNAL
    return {"kind": kind, **_AS_KIND[kind](design, digits)}


def _registry(design: AnyDesign) -> tuple[float, ...]:
    """Its people, signals, cases and true signals."""
    true_signals = design.cases * (design.completeness or 0)
    return design.population, design.signals or 0, design.cases, true_signals


def _suggested_by(counts: StudyCounts, level: float) -> dict[str, Any]:
    """As much as the counts can say. Pooled, tiers would mislead."""
    latest, values = counts.latest.without_known, dict[str, Any]()
    with suppress(InputError):
        by_tier = TierDesign(guesses_from(latest))
        values |= _as_shown(by_tier, digits=4)
        values |= {"reviews": latest.reviewed, "reach": latest.reviewed}
        values["level"] = large_percent_as_typed(level)
        if not latest.has_tiers:
            tables = as_tables(filter(None, (table.cells for table in latest.tables)))
            like = Design._like(tables)
            # A sample without a missed case does not show that there is none, as ±0 would claim.
            values |= _as_one_signal(like if like.completeness < 1 else by_tier, digits=4)
            values["kind"] = ONE_SIGNAL
    return values


def _tier(
    row: int, name: str | None, size: str | None, percent: str | None, signalled: bool | None
) -> TierGuess:
    if not (name := (name or "").strip()):
        raise IncompleteError(f"Give the tier in row {row} a name.")
    if not (size and percent):
        raise IncompleteError(f"Fill in the people and the % of cases of {quoted(name)}.")
    share = from_percent(percent, f"The share of cases of {quoted(name)}", zero=True, full=True)
    return TierGuess(name, typed_count(size, f"The size of {quoted(name)}"), share, bool(signalled))


def _caught(signals: int, ppv: float, cases: float) -> float:
    """The share of the cases that so many signals hold."""
    if (true := signals * ppv) > cases * (1 + 1e-9):
        raise InputError(
            f"With a PPV of {to_percent(ppv):.4g}%, {signals:,} signals hold {true:,.0f} true cases, "
            f"but the prevalence allows {cases:,.0f}. Raise the prevalence, or lower the PPV."
        )
    return min(true / cases, 1)


class DesignInputs(Fields):
    kind: str = ONE_SIGNAL
    population: str = "1,000"
    signals: str = ""  # If given, the share of cases that they catch follows from them.
    prevalence: str = "10"
    completeness: float = 54.0
    ppv: float = 72.0
    # Rows of name, size, percent of cases and signalled. Any cell may still be None.
    tiers: Sequence[Sequence[Any]] = [
        ["Low", "750", "1", False],
        ["Middle", "175", "22", False],
        ["High", "75", "72", True],
    ]
    level: str = "95"
    cost: str = ""
    allocation: str = "simple"
    reviews: int = 200
    reach: int = 200  # It sets the slider's range. Dragging leaves it, so the scale holds still.
    target: str = "20"
    unit: str = RELATIVE
    budget: str = ""
    aim: str = TOTAL
    lost: str = ""
    column: str = ""
    levels: Sequence[Sequence[Any]] = [[None, None], [None, None]]  # Rows of name and percent.
    own_rates: bool = False
    other_population: str = ""
    other_prevalence: str = ""
    power: str = "80"
    known_ppv: bool = False
    rounds: str = TWO_ROUNDS
    seed: str | None = None
    suggested: dict[str, Any] | None = None  # What the counts last put here.
    carried: dict[str, Any] = {}  # What a change of kind last put here.

    def follow(self, counts: StudyCounts | None, level: float, *, insist: bool = False) -> bool:
        """Take the guesses from the counts, unless the user has changed them. True if they agree."""
        usual = {name: self.defaults[name] for name in _FROM_COUNTS}
        found = remembered(
            "suggested", (counts, level), lambda: _suggested_by(counts, level) if counts else {}
        )
        now = {name: self[name] for name in _FROM_COUNTS}
        if now != usual | found and (insist or now == (self.suggested or usual)):
            self.update(**(now := usual | found), suggested=now)
        return not found or now == usual | found

    def own_plan(self) -> AnyPlan | None:
        """The plan on the Design page, if it is valid and the user has had a hand in it."""
        usual = {name: self.defaults[name] for name in _FROM_COUNTS}
        untouched = (self.suggested or usual) | {
            name: self.defaults[name] for name in _NOT_FROM_COUNTS
        }
        with suppress(InputError):
            if any(self[name] != value for name, value in untouched.items()):
                return self.plan()
        return None

    def show(self, plan: AnyPlan) -> None:
        design = plan.design
        self.update(
            **_as_shown(design),
            level=large_percent_as_typed(design.confidence_level),
            cost=plan.brief.currency + as_typed(design.cost_per_review),
        )
        brief = plan.brief
        self.update(
            target=as_typed(brief.target), unit=brief.target_unit, budget=as_typed(brief.budget)
        )
        if brief.signals is not None:
            self.signals = f"{brief.signals:,}"
        self._show_aim(brief)
        self.allocation = "simple" if design.tiers else plan.allocation
        self.set_reviews(plan.sample_size)
        self.hold()

    def _show_aim(self, brief: Brief) -> None:
        self.update(aim=TOTAL, lost=percent_as_typed(brief.lost) if brief.lost else "")
        if subgroups := brief.subgroups:
            rows = [[name, percent_as_typed(share)] for name, share, _ in subgroups.levels]
            self.update(
                aim=SUBGROUPS,
                column=subgroups.column,
                levels=rows,
                own_rates=subgroups.at_own_rates,
            )
        if other := brief.other:
            self.update(
                aim=DIFFERENCE,
                other_population=f"{other.population:,}",
                other_prevalence=percent_as_typed(other.prevalence),
                power=percent_as_typed(other.power),
            )

    def _design_of(self, kind: str) -> AnyDesign:
        return self._tier_design() if kind == TIERS else self._signal_design()

    def _is_typed(self, kind: str) -> bool:
        """Whether the user has had a hand in this kind's guesses."""
        stand_ins = self.defaults, self.suggested or {}, self.carried
        names = _guesses_of(kind)
        return not all(any(self[name] == each.get(name) for each in stand_ins) for name in names)

    def _kinds_differ(self) -> bool:
        # From the same counts, they agree only in people and signals: tiers' shares are smoothed.
        is_as_suggested = all(self[name] == (self.suggested or {}).get(name) for name in _GUESSES)
        with suppress(InputError):
            one, other = (_registry(self._design_of(kind)) for kind in _AS_KIND)
            pairs = list(zip(one, other, strict=True))[: 2 if is_as_suggested else None]
            return not all(math.isclose(*pair, rel_tol=0.001, abs_tol=0.51) for pair in pairs)
        return False

    def carry_over(self) -> None:
        """After a change of kind it is still the same registry, unless the user has typed another."""
        if self._kinds_differ() and not self._is_typed(self.kind):
            before = self._design_of(ONE_SIGNAL if self.kind == TIERS else TIERS)
            values = _AS_KIND[self.kind](before, 4)
            self.update(**values, carried=self.carried | values)

    def has_two_registries(self) -> bool:
        return all(map(self._is_typed, _AS_KIND)) and self._kinds_differ()

    def _same_as(self, found: Mapping[str, Any]) -> list[str]:
        if self.kind == TIERS and self.tiers != self.carried.get("tiers"):
            shares = {(name, share) for name, _, share, _ in found.get("tiers", ())}
            kept = (name for name, _, share, _ in self.tiers if (name, share) in shares)
            sizes = [[row[1] for row in each] for each in (self.tiers, found.get("tiers", ()))]
            own = ["the tiers' sizes"] if sizes[0] == sizes[1] else []
            return own + [f"% cases of {quoted(name)}" for name in kept]
        unused = "completeness" if self.signals.strip() else None
        return [
            words
            for name, words in _IN_WORDS.items()
            if name != unused and self[name] == found.get(name)
        ]

    def still_the_examples(self, example: StudyCounts, *, has_own_counts: bool) -> list[str]:
        """In words, the guesses on screen that came from the example or with the page."""
        found = remembered("taken_from", example, lambda: _suggested_by(example, 0.95))
        as_found = [] if has_own_counts else self._same_as(self.suggested or self.defaults)
        return list(dict.fromkeys([*self._same_as(found), *as_found]))

    def hold(self) -> None:
        """They are now the user's own, and stop following the counts."""
        other = _guesses_of(ONE_SIGNAL if self.kind == TIERS else TIERS)
        # What the counts put under the other kind may still make way.
        self.carried = {
            k: v for k, v in (self.suggested or {}).items() if k in other
        } | self.carried
        self.suggested = {"kind": None}

    def set_reviews(self, reviews: int) -> None:
        self.reviews = self.reach = reviews

    def _level_and_cost(self) -> tuple[float, float | None]:
        is_free = self.cost.strip() == "0"
        return typed_level(self.level), None if is_free else typed_amount(self.cost, "The cost")

    def tier_sizes(self) -> dict[str, int] | None:
        """Known before the shares are guessed."""
        with suppress(InputError):
            return {name: typed_count(size or "", name) for name, size, *_ in self.tiers if name}
        return None

    def _tier_design(self) -> TierDesign:
        shared = self._level_and_cost()
        filled = [_tier(i, *row) for i, row in enumerate(self.tiers, 1) if any(row)]
        return remembered("tiers", (filled, shared), lambda: TierDesign(filled, *shared))

    def _signal_design(self, **tried: float) -> Design:
        guess = {name: self[name] for name in _SHARES} | tried
        population = typed_count(self.population, "The registry size")
        prevalence = from_percent(guess["prevalence"], "The prevalence")
        ppv = from_percent(guess["ppv"], "The PPV", full=True)
        if self.signals.strip():
            signals = typed_count(self.signals, "The number of signals", population)
            caught = _caught(signals, ppv, population * prevalence) if population else 0
        else:
            caught = from_percent(
                guess["completeness"], "The share signalled", zero=True, full=True
            )
        return Design(population, prevalence, caught, ppv, *self._level_and_cost())

    def design(self, **tried: float) -> AnyDesign:
        """The design on screen, or the one with these guesses in place of the sliders'."""
        return self._tier_design() if self.kind == TIERS else self._signal_design(**tried)

    def _subgroups(self) -> PlannedSubgroups:
        rows = [((name or "").strip(), percent) for name, percent in self.levels if name or percent]
        if len(rows) < 2 or not all(name and percent for name, percent in rows):
            raise IncompleteError("Give each subgroup's name and its share of the registry.")
        levels = (PlannedLevel(n, from_percent(p, f"The share of {quoted(n)}")) for n, p in rows)
        return PlannedSubgroups(self.column, tuple(levels))

    def _other(self, design: AnyDesign) -> OtherRegistry:
        if not self.other_prevalence.strip():
            raise IncompleteError("Give the prevalence in the other group, site or year.")
        size = self.other_population.strip()
        return OtherRegistry(
            typed_count(size, "The other's size") if size else design.population,
            from_percent(self.other_prevalence, "The other's prevalence"),
            from_large_percent(self.power, "The power"),
        )

    def lost_share(self) -> float:
        return from_percent(self.lost.strip() or "0", "The share of charts lost", zero=True)

    def _brief(self, design: AnyDesign) -> Brief:
        """A bad target or budget is explained beside its field, and the plan goes on without it."""
        amounts: dict[str, Any] = {}
        for name in ("target", "budget"):
            with suppress(InputError):
                amounts[name] = typed_amount(self[name], name)
        return Brief(
            **amounts,
            target_unit=self.unit,
            signals=design._strata[0]
            if isinstance(design, Design) and self.signals.strip()
            else None,
            lost=self.lost_share(),
            currency=next((sign for sign in CURRENCIES if sign in self.cost), ""),
            subgroups=self._subgroups() if self.aim == SUBGROUPS else None,
            other=self._other(design) if self.aim == DIFFERENCE else None,
        )

    def _sampled(self, design: AnyDesign, reviews: int, brief: Brief) -> AnyPlan:
        if isinstance(design, Design):
            return Plan(design, reviews, self.allocation, brief=brief)
        assert isinstance(design, TierDesign)
        return TierPlan(design, reviews, brief=brief)

    def in_proportion(self, design: AnyDesign, reviews: int) -> AnyPlan:
        return self._sampled(design, reviews, self._brief(design))

    def at_own_rates(self, plan: AnyPlan) -> AnyPlan:
        assert plan.brief.subgroups
        levels, basis = (
            SubgroupPlan(plan, plan.brief.subgroups),
            (plan.design, plan.allocation, plan.brief),
        )
        return levels.topped_up(
            lambda: remembered("own_rates", basis, lambda: levels.needed_by_each)
        )

    def plan_for(self, design: AnyDesign, reviews: int) -> AnyPlan:
        plan = self.in_proportion(design, reviews)
        return self.at_own_rates(plan) if self.own_rates and plan.brief.subgroups else plan

    def plan(self) -> AnyPlan:
        """Raises InputError if it cannot be worked out for its aim."""
        plan = self.plan_for(self.design(), self.reviews)
        _ = aim_of(plan, Labels()).mark
        return plan

    def for_the_total(self) -> AnyPlan:
        design, brief = self.design(), Brief(lost=self.lost_share())
        return self._sampled(design, self.reviews, brief)

    def target_in_cases(self, design: AnyDesign) -> float | None:
        brief = Brief(typed_amount(self.target, "The target"), self.unit)
        return brief.target_in_cases(design.population, design.cases)

    @property
    def is_split(self) -> bool:
        return self.kind == ONE_SIGNAL and self.allocation != "simple"

    def reviews_for_target(self, design: AnyDesign) -> int | None:
        """The fewest that meet it, when they are sampled in the way that is chosen."""
        if self.aim != DIFFERENCE and self.target_in_cases(design) is None:
            return None
        with suppress(InputError):  # The answer's side of the page says why.
            return aim_of(self.in_proportion(design, design.population), Labels()).needed
        return None

    def affordable(self, design: AnyDesign) -> int | None:
        """With the lost charts, and any reviews that the aim adds."""
        if (budget := typed_amount(self.budget, "The budget")) is None:
            return None
        most = design.sample_size_within(budget)
        if self.aim == TOTAL and not self.lost.strip():
            return most

        def is_too_dear(reviews: FloatArray) -> bool:
            with suppress(InputError):
                return (
                    aim_of(self.plan_for(design, int(reviews)), Labels()).cost or 0
                ) > budget + 1e-9
            return False

        if not is_too_dear(np.asarray(most)):
            return most
        if (reviews := int(smallest_sample(is_too_dear, most)) - 1) < design.fewest_reviews:
            raise InputError(f"A budget of {budget:,g} is too small for this plan.")
        return reviews
