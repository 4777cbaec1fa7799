"""Every formula that is generated, by the module of ``triaxmp.formulas`` that holds it."""

from functools import cache

from derive import coordinates, darboux, frame, geodesic, neumann, series, stable, surface, systems
from derive.formula import Formula

DERIVATIONS = (surface, coordinates, frame, geodesic, stable, systems, neumann, darboux, series)


@cache
def modules() -> dict[str, tuple[str, list[Formula]]]:
    """For each module name, the docstring of its derivation and its formulas."""
    return {
        derivation.__name__.rpartition(".")[2]: (derivation.__doc__ or "", derivation.formulas())
        for derivation in DERIVATIONS
    }


def by_name() -> dict[str, Formula]:
    return {formula.name: formula for _, formulas in modules().values() for formula in formulas}
