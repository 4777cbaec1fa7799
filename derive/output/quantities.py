"""Reading ``quantities.txt``, which says what the arguments and results of the formulas mean."""

from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

from derive import symbols
from derive.cancellation import PRINTED
from derive.formula import Formula

FILE = Path(__file__).with_name("quantities.txt")


class Quantity(NamedTuple):
    """One row of the table. It may describe several names, such as the components of a vector."""

    names: tuple[str, ...]
    meaning: str
    unit: str
    examples: tuple[str, ...]  # a Python literal for each name, or none


Quantities = dict[str, Quantity]


@cache
def _sections() -> dict[str, Quantities]:
    """For each formula or module in a heading, its rows under each of their names."""
    sections: dict[str, Quantities] = defaultdict(dict)
    heading: list[str] = []
    for line in FILE.read_text("utf-8").splitlines():
        if line.startswith("["):
            heading = line.strip("[]").split()
        elif line and not line.startswith("#"):
            names, meaning, unit, *values = line.split(" ; ")
            quantity = Quantity(tuple(names.split()), meaning, unit, tuple("".join(values).split()))
            for owner in heading:
                sections[owner] |= dict.fromkeys(quantity.names, quantity)
    return dict(sections)


def shared() -> Quantities:
    """The names that mean the same in most formulas."""
    return _sections()["shared"]


def of_ours(formula: Formula, module: str) -> Quantities:
    """What the names mean in a formula of one of the package's modules."""
    of_module = _sections().get(module, {})
    of_formula = _sections().get(formula.name.removeprefix(PRINTED), {})
    return shared() | of_module | of_formula


def of_a_users(formula: Formula) -> Quantities:
    """The arguments that a user took from ``derive.symbols``. Any other name may mean anything."""
    ours = [value for value in vars(symbols).values() if getattr(value, "is_Symbol", False)]
    names = [str(argument) for argument in formula.arguments if argument in ours]
    return {name: shared()[name] for name in names if name in shared()}
