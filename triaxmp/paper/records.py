"""The frozen records that the paper's methods return. They print to the precision of the run."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from triaxmp.numeric.types import Real
from triaxmp.records import AREA, DEGREES, LENGTH, Record
from triaxmp.records import Point as ExactPoint


@dataclass(frozen=True, repr=False)
class RoundedPoint(ExactPoint):
    """Cartesian coordinates by Eqs. (3)-(7)."""

    SHOWN: ClassVar = dict.fromkeys("xyz", "significant")
    UNITS: ClassVar = dict.fromkeys("xyz", LENGTH)

    def __repr__(self) -> str:
        return super().__repr__().removeprefix("Rounded")  # as released programs know it


@dataclass(frozen=True, repr=False)
class Angles(Record):
    """β and λ in degrees, and δr of Eq. (35)."""

    beta: Real
    lam: Real
    delta_r: Real
    SHOWN: ClassVar = {"beta": "significant", "lam": "significant", "delta_r": "rough"}
    UNITS: ClassVar = {"beta": DEGREES, "lam": DEGREES, "delta_r": LENGTH}


@dataclass(frozen=True, repr=False)
class Adjustment(Angles):
    """A least-squares conversion.

    ``residuals`` is v of Eq. (20), ``sigma0`` the root of the variance factor of Eq. (33), and
    ``covariance`` the matrix of Eq. (34) for (β, λ) in rad². It is None where N is singular.
    """

    residuals: tuple[Real, ...]
    sigma0: Real
    covariance: tuple[tuple[Real, ...], ...] | None
    iterations: int
    converged: bool
    SHOWN: ClassVar = {
        **Angles.SHOWN,
        **dict.fromkeys(("residuals", "sigma0", "covariance"), "rough"),
        **dict.fromkeys(("iterations", "converged"), "plain"),
    }
    UNITS: ClassVar = Angles.UNITS | {"residuals": LENGTH, "sigma0": LENGTH, "covariance": "rad²"}


@dataclass(frozen=True, repr=False)
class State(Record):
    """A Runge-Kutta solution after ``step`` steps, with δc and S as its checks."""

    step: int
    s: Real
    beta: Real
    lam: Real
    alpha: Real
    x: Real
    y: Real
    z: Real
    direction: tuple[Real, ...]
    liouville: Real
    liouville_drift: Real
    surface_residual: Real
    SHOWN: ClassVar = {
        "step": "plain",
        **dict.fromkeys(("s", "beta", "lam", "alpha", "x", "y", "z", "liouville"), "significant"),
        **dict.fromkeys(("liouville_drift", "surface_residual"), "rough"),
    }
    UNITS: ClassVar = {
        **dict.fromkeys(("beta", "lam", "alpha"), DEGREES),
        **dict.fromkeys(("s", "x", "y", "z"), LENGTH),
        **dict.fromkeys(("liouville", "liouville_drift", "surface_residual"), AREA),
    }
