"""Precision studies of any method, ours or yours, and the paper's tables.

``triaxmp.sweep`` measures a method's error. These tell where it is worst, why, and how many bits it needs.
"""

from triaxmp.studies.error_maps import ErrorMap, error_map
from triaxmp.studies.explanation import Explanation, explain
from triaxmp.studies.faithfulness import UnfaithfulCopyWarning
from triaxmp.studies.float_advice import InexactFloatWarning
from triaxmp.studies.hard_sets import hard_cases
from triaxmp.studies.methods.ours import METHODS
from triaxmp.studies.methods.programs import Program
from triaxmp.studies.search import WorstCase, worst_case
from triaxmp.studies.tolerance import bits_needed

__all__ = [
    "METHODS",
    "ErrorMap",
    "Explanation",
    "InexactFloatWarning",
    "Program",
    "UnfaithfulCopyWarning",
    "WorstCase",
    "bits_needed",
    "error_map",
    "explain",
    "hard_cases",
    "worst_case",
]
