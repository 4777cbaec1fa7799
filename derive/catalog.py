"""Every formula and every proof. A module of ``derive`` that has ``formulas()`` is found automatically."""

import importlib
import pkgutil
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import ModuleType

from derive import ledger
from derive.cancellation import PRINTED
from derive.formula import Formula
from derive.proof import PROOFS, Proof, ProofFailure, explained

_FOLDER = Path(__file__).parent
# The order of the formula page. Other modules follow these.
_ORDER = "surface coordinates frame geodesic geometry stable systems neumann darboux series sampling".split()
# The modules of the solvers' internals, and those of their formulas that are of wider use.
_INTERNAL = frozenset(
    "neumann darboux series sampling marching doubling areas linear_edges "
    "coincidences projection variations".split()
)
_FOR_USERS = "gaussian_curvature geodesic_jacobian liouville_from_state conformal_scale".split()
# The names that formulas had in a release, and their names now. Both can be used everywhere.
FORMER_NAMES = {
    "darboux_lane": "darboux_eigenfunction",
    "lane_by_arc_length": "eigenfunction_by_arc_length",
    "lane_from_arc_length": "eigenfunction_from_arc_length",
    "lane_term": "eigenfunction_term",
    "length_lane": "length_eigenfunction",
    "taylor_lane": "taylor_eigenfunction",
}


def current_name(name: str) -> str:
    """The name that a formula has now, given that name or a former one."""
    return FORMER_NAMES.get(name, name)


class _ByName(dict[str, Formula]):
    """Formulas by their names. A former name can be looked up, but is not listed."""

    def __missing__(self, name: str) -> Formula:
        if name not in FORMER_NAMES:
            raise KeyError(name)
        return replace(self[FORMER_NAMES[name]], name=name)


def _imported(package: str, folder: Path) -> Iterator[ModuleType]:
    """Import every module of a folder except ``own``, which imports the generated formulas."""
    modules = pkgutil.iter_modules([str(folder)])
    names = [found.name for found in modules if found.name[0] != "_" and not found.ispkg]
    for name in sorted(set(names) - {"own"}, key=lambda name: ([*_ORDER, name].index(name), name)):
        with explained(f"{package.replace('.', '/')}/{name}.py"):
            module = importlib.import_module(f"{package}.{name}")
        yield module


def _derivations() -> Iterator[ModuleType]:
    return (module for module in _imported("derive", _FOLDER) if "formulas" in vars(module))


def _module_name(derivation: ModuleType) -> str:
    return derivation.__name__.rpartition(".")[2]


def _formulas_of(derivation: ModuleType) -> Iterator[Formula]:
    with explained(f"derive/{_module_name(derivation)}.py"):
        yield from derivation.formulas()


@cache
def modules() -> dict[str, tuple[str, list[Formula]]]:
    """For each module name, the docstring of its derivation and its formulas."""
    found = {_module_name(d): (d.__doc__ or "", list(_formulas_of(d))) for d in _derivations()}
    module_of: dict[str, str] = {}
    for module, (_, formulas) in found.items():
        for name in (formula.name for formula in formulas):
            if name in module_of:
                files = f"derive/{module_of[name]}.py and derive/{module}.py"
                raise ProofFailure(f"two formulas are named {name}, in {files}")
            module_of[name] = module
    return found


def by_name() -> dict[str, Formula]:
    every = (formula for _, formulas in modules().values() for formula in formulas)
    return _ByName({formula.name: formula for formula in every})


def is_internal(formula: Formula) -> bool:
    """Whether a formula serves only our solvers and the paper's methods. Those of a new module do not."""
    if formula.name in _FOR_USERS:
        return False
    modules_of_it = (name for name, (_, formulas) in modules().items() if formula in formulas)
    return formula.name.startswith(PRINTED) or not _INTERNAL.isdisjoint(modules_of_it)


def formula(name: str) -> Formula:
    """Get one of the package's formulas as SymPy expressions.

    It is derived when you ask for it, which can take a few seconds.

    Parameters
    ----------
    name : str
        The name of a function of ``triaxmp.formulas``. ``python -m derive --list`` prints them all.

    Returns
    -------
    Formula
        The formula, with its arguments, results and intermediate quantities.

    Raises
    ------
    KeyError
        If no formula has that name.
    ProofFailure
        If you have edited a premise so that this formula cannot be derived. A formula that does not
        rest on that premise is still returned.

    Examples
    --------
    >>> from derive import catalog
    >>> normal = catalog.formula("normal")
    >>> normal.arguments
    (x, y, z, qy, qz)
    >>> normal.results["n1"]
    x/sqrt(H)
    """
    failures = []
    for derivation in _derivations():
        try:
            for found in _formulas_of(derivation):
                if found.name == current_name(name):
                    return replace(found, name=name)
        except ProofFailure as failure:
            failures.append(failure)
    raise failures[0] if failures else KeyError(name)


def proofs() -> list[Proof]:
    list(_derivations())
    list(_imported("derive.proofs", _FOLDER / "proofs"))
    order = [*_ORDER, *sorted(proof.topic for proof in PROOFS)]
    built_in = (proof for proof in PROOFS if proof.is_built_in)
    return sorted(built_in, key=lambda proof: order.index(proof.topic))


def proofs_of(name: str) -> list[Proof]:
    return [proof for proof in proofs() if current_name(name) in proof.formulas]


def has_passed(proof: Proof, formula: Formula) -> bool:
    """Whether a proof has passed for exactly this expression of one of its formulas."""
    return ledger.has_passed(proof, by_name() | {current_name(formula.name): formula})


def standing(formula: Formula) -> str:
    """How far a formula can be trusted. Only proofs that have passed for its expression count."""
    its_proofs = proofs_of(formula.name)
    if not all(has_passed(proof, formula) for proof in its_proofs):
        return f"{formula.origin}, and its proof has not passed"
    return standing_after(formula, its_proofs)


def standing_after(formula: Formula, passed: list[Proof]) -> str:
    """The standing of a formula that has these proofs, all of which have passed."""
    if not passed:
        return f"{formula.origin}, without a proof"
    if all(proof.is_numerical for proof in passed):
        return f"{formula.origin} and checked numerically"
    return f"{formula.origin} and proved"


def __getattr__(name: str) -> tuple[ModuleType, ...]:
    if name != "DERIVATIONS":
        raise AttributeError(name)
    return tuple(_derivations())
