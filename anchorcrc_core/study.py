"""A study: how its sample was drawn, what was found, and the words and plans that go with it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.files.counts.entries import Entries
from anchorcrc_core.model import checks
from anchorcrc_core.model.corrections import UNCORRECTED, Corrections
from anchorcrc_core.model.draw_record import Draw
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.measure import Measure
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.model.subgroups import SMALL_COUNTS
from anchorcrc_core.planning.interfaces import AnyPlan
from anchorcrc_core.planning.plan import MAX_PINNED


@dataclass(frozen=True)
class Study:
    """A study at any stage, from a plan to a result. It holds no record and no ID.

    Parameters
    ----------
    result : Analysis, GroupedAnalysis or PeriodAnalysis, optional
        None until some charts have been reviewed.
    labels : Labels, optional
    plan : Plan or TierPlan, optional
        The design that goes into the exports.
    pinned : list of Plan or TierPlan, optional
        Up to four more, to compare with it.
    subgroup_counts : bool, optional
        If False, reports give each subgroup's prevalence, but not its people, reviews or cases.
        Of each signal stream they then give only the shares.

    Attributes
    ----------
    counts : StudyCounts or None
        What was found, and how the files were read. Before any review, all that are drawn are pending.
    settings : Settings
        The choices for the analysis. Those of the result, once there is one.
    draw : Draw or None
        The record of the last round that was drawn, which holds the earlier ones.

    Examples
    --------
    >>> from anchorcrc_core import CRISP, Design, Labels, Plan, Study, analyze
    >>> Study(analyze(CRISP), Labels(outcome="recurrences")).counts.population
    1029
    >>> Study(plan=Plan(Design.from_counts(CRISP), 300)).result is None
    True
    """

    result: Result | None = None
    labels: Labels = field(default_factory=Labels)
    plan: AnyPlan | None = None
    pinned: Sequence[AnyPlan] = ()
    _: KW_ONLY
    counts: StudyCounts | None = None
    settings: Settings = field(default_factory=Settings)
    draw: Draw | None = None
    subgroup_counts: bool = True
    corrections: Corrections = field(default=UNCORRECTED, repr=False)  # The counts', if any.
    # What was typed in the dashboard, if the counts do not hold it all. No analysis reads it.
    entries: Entries | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        checks.instance(self.labels, "labels", Labels)
        checks.whole_number(len(self.pinned), "The number of pinned designs", 0, MAX_PINNED)
        object.__setattr__(self, "pinned", tuple(self.pinned))
        if self.result is not None:
            checks.instance(self.result, "result", Result)
            object.__setattr__(self, "counts", self.result.data)
            object.__setattr__(self, "settings", self.result.settings)
        if self.counts:
            object.__setattr__(self, "corrections", self.counts.corrections)
        if self.counts and not (
            self.draw and self.draw.behind(self.counts.ever_drawn) == self.counts.draw
        ):
            object.__setattr__(self, "draw", self.counts.draw)

    @property
    def analysis(self) -> Result:
        """The result, for whatever cannot do without one."""
        if self.result is None and self.entries:
            raise checks.InputError(
                "This study's counts are unfinished. Finish them in the dashboard."
            )
        if self.result is None:
            raise checks.InputError("This study has no reviewed charts yet, so it has no result.")
        return self.result

    @property
    def is_only_planned(self) -> bool:
        """Then its report is its protocol."""
        return bool(self.plan or self.pinned) and not (
            self.result or (self.counts and self.counts.reviewed)
        )

    @property
    def rewording(self) -> Measure:
        """Puts the user's name for the measure into whatever is shown of this study."""
        return self.labels.rewording(self.counts, self.settings, self.draw, self.plan, self.pinned)

    def small_count_caution(self, *, is_report: bool) -> str | None:
        """What to tell someone who is about to pass on a report, or else a saved study or a link."""
        small = (
            [each for each in self.counts.finer_counts if each.has_small_counts]
            if self.counts
            else []
        )
        if not (self.counts and small) or (is_report and not self.subgroup_counts):
            return None
        what = "subgroups" if self.counts.subgroups in small else "signal streams"
        holder = (
            "This report may show them." if is_report else "A saved study or a link holds them."
        )
        return (
            f"Some {what} have counts of 1 to {SMALL_COUNTS[-1]}, which could identify someone. "
            f"{holder} Check your registry's rules before you share it."
        )

    def analysed(self) -> "Study":
        """With the result that its counts and settings give, if they give one."""
        if not (self.counts and self.counts.reviewed):
            return self
        return replace(self, result=analyze_counts(self.counts, self.settings))


def as_study(subject: Study | Result) -> Study:
    return subject if isinstance(subject, Study) else Study(subject)
