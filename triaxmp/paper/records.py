"""The frozen records that the paper's methods return. They print to the precision of the run."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from triaxmp.numeric.types import Real
from triaxmp.records import AREA, DEGREES, LENGTH, Record
from triaxmp.records import Point as ExactPoint


@dataclass(frozen=True, repr=False)
class RoundedPoint(ExactPoint):
    """A point from ``paper.to_cartesian``, with its round-off. It unpacks as x, y, z.

    The class is also known as ``paper.Point``.

    Attributes
    ----------
    x, y, z : mpmath.mpf
        The Cartesian coordinates, in the unit of the semi-axes.

    Examples
    --------
    >>> import triaxmp as tx
    >>> x, y, z = tx.paper.to_cartesian(tx.Ellipsoid(3, 2, 1), 0, 90, precision=18)
    >>> float(y)
    2.0
    """

    SHOWN: ClassVar = dict.fromkeys("xyz", "significant")
    UNITS: ClassVar = dict.fromkeys("xyz", LENGTH)

    def __repr__(self) -> str:
        return super().__repr__().removeprefix("Rounded")  # as released programs know it


@dataclass(frozen=True, repr=False)
class Angles(Record):
    """Ellipsoidal coordinates from ``paper.exact_conversion``.

    Attributes
    ----------
    beta, lam : mpmath.mpf
        The ellipsoidal latitude β and longitude λ, in degrees.
    delta_r : mpmath.mpf
        The check δr of Eq. (35): the distance from the given point to the point with these angles,
        in the unit of the semi-axes.

    Examples
    --------
    >>> import triaxmp as tx
    >>> found = tx.paper.exact_conversion(tx.Ellipsoid(3, 2, 1), 0, 2, 0)
    >>> float(found.beta), float(found.lam)
    (0.0, 90.0)
    """

    beta: Real
    lam: Real
    delta_r: Real
    SHOWN: ClassVar = {"beta": "significant", "lam": "significant", "delta_r": "rough"}
    UNITS: ClassVar = {"beta": DEGREES, "lam": DEGREES, "delta_r": LENGTH}


@dataclass(frozen=True, repr=False)
class Adjustment(Angles):
    """Ellipsoidal coordinates from ``paper.least_squares_conversion``, with the statistics of the fit.

    Attributes
    ----------
    beta, lam : mpmath.mpf
        The ellipsoidal latitude β and longitude λ, in degrees.
    delta_r : mpmath.mpf
        The check δr of Eq. (35): the distance from the given point to the point with these angles,
        in the unit of the semi-axes.
    residuals : tuple of three mpmath.mpf
        The residuals v of x, y and z, Eq. (20), in the unit of the semi-axes.
    sigma0 : mpmath.mpf
        The standard error of unit weight, which is the square root of Eq. (33), in the same unit.
    covariance : tuple of two pairs of mpmath.mpf, or None
        The covariance matrix of (β, λ), Eq. (34), in rad². It is None where the normal matrix is
        singular.
    iterations : int
        The number of corrections that were made.
    converged : bool
        Whether the iteration met its stopping criterion.

    Examples
    --------
    >>> import triaxmp as tx
    >>> fit = tx.paper.least_squares_conversion(tx.Ellipsoid(3, 2, 1), 0, 2.01, 0)
    >>> fit.text("delta_r"), fit.converged
    ('1.00e-2', True)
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
    """The Runge-Kutta solution after some steps, from ``paper.direct`` or ``paper.trace``.

    Attributes
    ----------
    step : int
        The number of steps taken so far.
    s : mpmath.mpf
        The distance from the start, in the unit of the semi-axes.
    beta, lam : mpmath.mpf
        The ellipsoidal latitude β and longitude λ, in degrees.
    alpha : mpmath.mpf
        The forward azimuth, in degrees clockwise from north.
    x, y, z : mpmath.mpf
        The Cartesian coordinates, in the unit of the semi-axes.
    direction : tuple of three mpmath.mpf
        The tangent (dx/ds, dy/ds, dz/ds), as it was integrated.
    liouville : mpmath.mpf
        Liouville's constant c, Eq. (80) or (81), in the square of the unit of the semi-axes.
    liouville_drift : mpmath.mpf
        The check δc: the change in c since the start, in the same unit. It would be 0 for an exact
        solution.
    surface_residual : mpmath.mpf
        The check S of Eq. (36): what is left of the equation of the surface, in the same unit. It
        is 0 on the surface.

    Examples
    --------
    >>> import triaxmp as tx
    >>> end = tx.paper.direct(tx.Ellipsoid(3, 2, 1), 31, 47, 55, 1.8, steps=100)
    >>> end.step, end.text("liouville_drift")
    (100, '-1.76e-9')
    """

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
