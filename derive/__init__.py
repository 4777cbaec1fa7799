"""Symbolic derivations, and the generator that turns them into ``triaxmp.formulas``.

Equation numbers refer to Panou and Korakitis (2019), doi:10.1515/jogs-2019-0001.
"""
