"""The guesses being weighed on the Design page. They change nothing until a plan is adopted."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from anchorcrc_core import Design, InputError, Plan, TierDesign, TierPlan
from anchorcrc_core.model.checks import positive, quoted, typed_count
from anchorcrc_core.model.counts import as_tables
from anchorcrc_core.model.strata import StudyCounts
from anchorcrc_core.planning.plans import AnyDesign, AnyPlan
from anchorcrc_core.planning.tier_design import TierGuess, guesses_from
from pages.common.session import Fields, IncompleteError, remembered
from pages.common.units import from_percent, to_percent

ONE_SIGNAL, TIERS = "One signal", "Tiers"
TWO_ROUNDS, ONE_ROUND = "In two rounds", "In one round"
RELATIVE, ABSOLUTE = "% of the estimate", "cases"

_SHARES = ("prevalence", "completeness", "ppv")
_FROM_COUNTS = ("kind", "population", "signals", *_SHARES, "tiers", "level", "reviews", "reach")


def _as_shown(design: AnyDesign, digits: int = 17) -> dict[str, Any]:
    def percent(share: float) -> float:
        return to_percent(float(f"{share:.{digits}g}"))

    if design.tiers:
        return {
            "kind": TIERS,
            "tiers": [[*t._replace(share=percent(t.share))] for t in design.tiers],
        }
    shares = {name: percent(getattr(design, name)) for name in _SHARES}
    return {"kind": ONE_SIGNAL, "population": f"{design.population:,}", "signals": "", **shares}


def _suggested_by(counts: StudyCounts, level: float) -> dict[str, Any]:
    """As much as the counts can say. Pooled, tiers would mislead."""
    latest, values = counts.latest, dict[str, Any]()
    with suppress(InputError):
        values |= _as_shown(TierDesign(guesses_from(latest)), digits=4)
        values |= {"level": to_percent(level), "reviews": latest.reviewed, "reach": latest.reviewed}
        if not latest.has_tiers:
            tables = as_tables(filter(None, (table.cells for table in latest.tables)))
            values |= _as_shown(Design._like(tables), digits=4)
    return values


def _tier(row: int, name: str | None, size: Any, percent: Any, signalled: Any) -> TierGuess:
    if not (name := (name or "").strip()):
        raise IncompleteError(f"Give the tier in row {row} a name.")
    if size is None or percent is None:
        raise IncompleteError(f"Fill in the people and the % of cases of {quoted(name)}.")
    share = from_percent(percent, f"The share of cases of {quoted(name)}", zero=True, full=True)
    return TierGuess(name, size, share, bool(signalled))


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
    prevalence: float | None = 10.0
    completeness: float = 54.0
    ppv: float = 72.0
    # Rows of name, size, percent of cases and signalled. Any cell may still be None.
    tiers: Sequence[Sequence[Any]] = [
        ["Low", 750, 1.0, False],
        ["Middle", 175, 22.0, False],
        ["High", 75, 72.0, True],
    ]
    level: float | None = 95.0
    cost: float | None = None
    allocation: str = "simple"
    reviews: int = 200
    reach: int = 200  # It sets the slider's range. Dragging leaves it, so the scale holds still.
    target: float | None = 20.0
    unit: str = RELATIVE
    budget: float | None = None
    known_ppv: bool = False
    rounds: str = TWO_ROUNDS
    seed: str | None = None
    suggested: dict[str, Any] | None = None  # What the counts last put here.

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

    def show(self, plan: AnyPlan) -> None:
        design = plan.design
        self.update(
            **_as_shown(design),
            level=to_percent(design.confidence_level),
            cost=design.cost_per_review,
        )
        self.allocation = "simple" if design.tiers else plan.allocation
        self.set_reviews(plan.sample_size)
        self.hold()

    def hold(self) -> None:
        """They are now the user's own, and stop following the counts."""
        self.suggested = {"kind": None}

    def set_reviews(self, reviews: int) -> None:
        self.reviews = self.reach = reviews

    def _level_and_cost(self) -> tuple[float, float | None]:
        return from_percent(self.level, "The confidence level"), self.cost or None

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

    def plan_for(self, design: AnyDesign, reviews: int) -> AnyPlan:
        if isinstance(design, Design):
            return Plan(design, reviews, self.allocation)
        return design.plan(reviews)

    def signal_plan(self) -> Plan:
        return Plan(self._signal_design(), self.reviews, self.allocation)

    def tier_plan(self) -> TierPlan:
        return TierPlan(self._tier_design(), self.reviews)

    def plan(self) -> AnyPlan:
        return self.plan_for(self.design(), self.reviews)

    def target_in_cases(self, design: AnyDesign) -> float | None:
        if self.target is None:
            return None
        unit = design.cases / 100 if self.unit == RELATIVE else 1
        return positive(self.target, "The target") * unit

    def affordable(self, design: AnyDesign) -> int | None:
        return None if self.budget is None else design.sample_size_within(self.budget)
