"""A result with everything that goes with it to a meeting."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model import checks
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.planning.plan import MAX_PINNED
from anchorcrc_core.planning.plans import AnyPlan


@dataclass(frozen=True)
class Study:
    """What is saved and exported: a result, its labels, the chosen plan and any pinned ones.

    Parameters
    ----------
    result : Analysis, GroupedAnalysis or PeriodAnalysis
    labels : Labels, optional
    plan : Plan or TierPlan, optional
        The design that goes into the exports.
    pinned : list of Plan or TierPlan, optional
        Up to four more, to compare with it.

    Examples
    --------
    >>> from anchorcrc_core import CRISP, Labels, Study, analyze
    >>> Study(analyze(CRISP), Labels(outcome="recurrences")).labels.outcome
    'recurrences'
    """

    result: Result
    labels: Labels = field(default_factory=Labels)
    plan: AnyPlan | None = None
    pinned: Sequence[AnyPlan] = ()

    def __post_init__(self) -> None:
        checks.instance(self.result, "result", Result)
        checks.instance(self.labels, "labels", Labels)
        checks.whole_number(len(self.pinned), "The number of pinned designs", 0, MAX_PINNED)
        object.__setattr__(self, "pinned", tuple(self.pinned))


def as_study(subject: Study | Result) -> Study:
    return subject if isinstance(subject, Study) else Study(subject)
