"""Precision studies of any method, ours or yours, and the paper's tables.

``triaxmp.sweep`` measures a method's error. ``worst_case`` and ``error_map`` find where it is largest,
``explain`` finds its cause, and ``bits_needed`` finds the precision that meets a tolerance.
"""

from triaxmp.studies.cases import Case
from triaxmp.studies.error_maps import Axis, ErrorMap, error_map
from triaxmp.studies.explanation import Explanation, LineShare, explain
from triaxmp.studies.faithfulness import UnfaithfulCopyWarning
from triaxmp.studies.float_advice import InexactFloatWarning
from triaxmp.studies.hard_sets import HardCase, hard_cases
from triaxmp.studies.methods.ours import METHODS
from triaxmp.studies.methods.programs import Program
from triaxmp.studies.rows import ConversionErrors, FormulaErrors, GeodesicErrors, ProblemErrors
from triaxmp.studies.search import WorstCase, worst_case
from triaxmp.studies.sweep import Sweep
from triaxmp.studies.tables import Cell, Cells, Reproduction
from triaxmp.studies.tolerance import BitsNeeded, bits_needed

__all__ = [
    "METHODS",
    "Axis",
    "BitsNeeded",
    "Case",
    "Cell",
    "Cells",
    "ConversionErrors",
    "ErrorMap",
    "Explanation",
    "FormulaErrors",
    "GeodesicErrors",
    "HardCase",
    "InexactFloatWarning",
    "LineShare",
    "ProblemErrors",
    "Program",
    "Reproduction",
    "Sweep",
    "UnfaithfulCopyWarning",
    "WorstCase",
    "bits_needed",
    "error_map",
    "explain",
    "hard_cases",
    "worst_case",
]
