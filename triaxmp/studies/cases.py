"""The cases of a study, and how they are written."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpq

from triaxmp.ellipsoid import Ellipsoid, bodies
from triaxmp.numeric.notation import exact_text, scientific
from triaxmp.numeric.types import Number, Value

Ranges = Sequence[tuple[Value, Value]] | Mapping[str, tuple[Value, Value]]
Groups = Sequence[int | str] | int | str


class Case(NamedTuple):
    """A case with its own ellipsoid, for a study that runs on several.

    Attributes
    ----------
    ellipsoid : Ellipsoid
        The body of this case.
    values : sequence of numbers
        Its inputs, with angles in degrees and lengths in the unit of the semi-axes.

    Examples
    --------
    >>> import triaxmp as tx
    >>> cases = [tx.studies.Case(tx.Ellipsoid(ax, 2, 1), (30, 40)) for ax in (3, 30)]
    >>> tx.sweep("conversion", 15, methods="stable", cases=cases).rows[0].cases
    2
    """

    ellipsoid: Ellipsoid
    values: Sequence[Value]


class Cases(NamedTuple):
    """An iterable of cases, their count if it is known, and a phrase that says where they come from."""

    values: Iterable[Any]
    total: int | None
    origin: str


def body_name(ellipsoid: Any) -> str:
    """The name of a known body with this ellipsoid. It is empty if there is none."""
    return next((name for name, body in bodies().items() if body.ellipsoid == ellipsoid), "")


def is_listed(case: Any) -> bool:
    """Whether a case is a list of values, or something like one, rather than a bare number."""
    return hasattr(case, "__len__") and not isinstance(case, str | Mapping)


def as_fractions(case: Iterable[Any]) -> tuple[Fraction, ...]:
    return tuple(Fraction(int(v.numerator), int(v.denominator)) for v in map(mpq, case))


def _number_text(value: Number, digits: int | None) -> str:
    """A number exactly, or to ``digits`` digits. One with six or more leading zeros gets an exponent."""
    text = exact_text(value)
    if "/" not in text and "e" not in text and text.lstrip("-").startswith("0.000000"):
        text = scientific(value, len(text.lstrip("-0.")))
    return scientific(value, digits) if digits and len(text) > digits + 2 else text


def case_text(case: Any, digits: int | None = None) -> str:
    """A case as the command line takes it: exact, unless a value has more than ``digits`` digits."""
    if isinstance(case, Case):
        return f"{case_text(case.values, digits)} on {case.ellipsoid}"
    return " ".join(_number_text(mpq(value), digits) for value in case)
