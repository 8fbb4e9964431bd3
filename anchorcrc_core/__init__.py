"""Estimate how many true cases a registry holds. The names exported here are the public API."""

from anchorcrc_core.analysis.entry import analyze, analyze_groups, analyze_periods
from anchorcrc_core.analysis.from_records import analyze_records
from anchorcrc_core.analysis.result import Analysis, GroupedAnalysis, PeriodAnalysis
from anchorcrc_core.analysis.streams import compare_streams
from anchorcrc_core.analysis.values import Quantity
from anchorcrc_core.files.counts.counts_files import read_counts
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.files.sheets.values import UnknownValuesError
from anchorcrc_core.handout import Handout, hand_out, hand_over
from anchorcrc_core.intake.read_records import read_records
from anchorcrc_core.joining.studies import join_studies
from anchorcrc_core.model.checks import InputError
from anchorcrc_core.model.counts import CRISP, CellCounts
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.strata import Tier
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.planning.next_round import NextRound, review_more
from anchorcrc_core.planning.plan import Design, Plan
from anchorcrc_core.planning.power import power_to_compare
from anchorcrc_core.planning.tier_plan import TierDesign, TierPlan
from anchorcrc_core.render.reports import write_report
from anchorcrc_core.sampling.sample import Sample, draw_sample, repeat_draw
from anchorcrc_core.saved.study_file import open_study, save_study
from anchorcrc_core.simulation.designs import DesignComparison, compare_designs
from anchorcrc_core.simulation.engine import Simulation, simulate
from anchorcrc_core.simulation.scenario import Scenario
from anchorcrc_core.study import Study
from anchorcrc_core.version import __version__

__all__ = [
    "CRISP",
    "Analysis",
    "CellCounts",
    "Design",
    "DesignComparison",
    "GroupedAnalysis",
    "Handout",
    "InputError",
    "Labels",
    "NextRound",
    "Notice",
    "PeriodAnalysis",
    "Plan",
    "Quantity",
    "Records",
    "Sample",
    "Scenario",
    "Simulation",
    "Study",
    "StudyCounts",
    "Tier",
    "TierDesign",
    "TierPlan",
    "UnknownValuesError",
    "__version__",
    "analyze",
    "analyze_groups",
    "analyze_periods",
    "analyze_records",
    "compare_designs",
    "compare_streams",
    "draw_sample",
    "hand_out",
    "hand_over",
    "join_studies",
    "open_study",
    "power_to_compare",
    "read_counts",
    "read_records",
    "repeat_draw",
    "review_more",
    "save_study",
    "simulate",
    "write_report",
]
