"""The built-in methods. Each is a plain function like a user's, and also runs with ``ctx=mpmath.mp``."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from triaxmp.coordinates.surface import stable_sines
from triaxmp.formulas import __all__ as FORMULA_NAMES
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.types import Context, Number
from triaxmp.numeric.vectors import quotient
from triaxmp.paper import runge_kutta
from triaxmp.paper.angles import first_octant
from triaxmp.paper.least_squares import adjusted, plain
from triaxmp.paper.model import Axes, TwoNumbers

# (x, y, z, dx, dy, dz), and the function that gives its rate, Eqs. (51)-(56).
State = Sequence[Number]
Rates = Callable[[State], State]
Function = TypeVar("Function", bound=Callable[..., Any])


def _declares(**traits: Any) -> Callable[[Function], Function]:
    """Give a function the attributes that its subject looks for. Each subject's file lists those."""

    def declare(function: Function) -> Function:
        vars(function).update(traits)
        return function

    return declare


def exact(
    x: Number, y: Number, z: Number, ax: Number, ay: Number, b: Number, ctx: Context
) -> TwoNumbers:
    """The paper's closed form, Eqs. (8)-(16)."""
    return first_octant(Axes(ax, ay, b, ctx), (x, y, z))


def least_squares(
    x: Number, y: Number, z: Number, ax: Number, ay: Number, b: Number, ctx: Context
) -> TwoNumbers:
    """The paper's iteration, Eqs. (17)-(34), guarded so that no step makes the fit worse."""
    return adjusted(Axes(ax, ay, b, ctx), (x, y, z))[0].angles


@_declares(handles_all_octants=True)
def plain_least_squares(
    x: Number, y: Number, z: Number, ax: Number, ay: Number, b: Number, ctx: Context
) -> TwoNumbers:
    """The paper's iteration as printed."""
    return plain(Axes(ax, ay, b, ctx), (x, y, z))[0].angles


def _shape_constants(ax: Number, ay: Number, b: Number) -> TwoNumbers:
    """k² and k′² = 1 - k². The sphere takes the oblate limit."""
    if ax == ay:
        return 1, 0
    return formulas.paper_shape_constants(ax, ay, b, None)


@_declares(handles_all_octants=True, takes_exact_k2=True)
def stable(
    x: Number,
    y: Number,
    z: Number,
    ax: Number,
    ay: Number,
    b: Number,
    ctx: Context,
    *,
    k2: Number | None = None,
) -> TwoNumbers:
    """Our own conversion, with no guard bits. Given the exact k², it rounds that only once."""
    constants = _shape_constants(ax, ay, b) if k2 is None else (ctx.mpf(k2), ctx.mpf(1 - k2))
    sines, _ = stable_sines(*constants, quotient((x, y, z), (ax, ay, b)), ctx)
    return ctx.atan2(*sines[:2]), ctx.atan2(*sines[2:])


def bektas(
    x: Number,
    y: Number,
    z: Number,
    ax: Number,
    ay: Number,
    b: Number,
    ctx: Context,
    *,
    rounds: int = 100,
) -> TwoNumbers:
    """Bektaş's iteration, as gkaModelEye runs it. It stops early if a round changes nothing."""
    k2, kp2 = _shape_constants(ax, ay, b)
    beta = lam = ctx.pi / 4
    for _ in range(rounds):
        before = beta, lam
        beta = ctx.atan2(ay * z * ctx.sin(lam), b * y * ctx.sqrt(1 - kp2 * ctx.cos(lam) ** 2))
        lam = ctx.atan2(ax * y * ctx.sqrt(1 - k2 * ctx.sin(beta) ** 2), ay * x * ctx.cos(beta))
        if (beta, lam) == before:
            break
    return beta, lam


def _ahead(state: State, length: Number, rates: State) -> State:
    return [value + length * rate for value, rate in zip(state, rates, strict=True)]


@_declares(all_steps=runge_kutta.integrate, evaluations_per_step=4)
def rk4(f: Rates, state: State, h: Number, ctx: Context) -> State:
    """The classical Runge-Kutta step. ``paper.runge_kutta.integrate`` gives the same bits, faster."""
    first = f(state)
    second = f(_ahead(state, h / 2, first))
    third = f(_ahead(state, h / 2, second))
    fourth = f(_ahead(state, h, third))
    middle = [b + c for b, c in zip(second, third, strict=True)]
    slopes = [a + m + m + d for a, m, d in zip(first, middle, fourth, strict=True)]
    return _ahead(state, h / 6, slopes)


def gbs(f: Rates, state: State, h: Number, ctx: Context, *, order: int) -> State:
    """A step of Gragg-Bulirsch-Stoer extrapolation, of an even order, in 1 + order²/4 calls of f.

    The midpoint rule over an even count of substeps has an error in even powers of their size. So each
    further count gains two orders, when the results are extrapolated to substeps of size zero.
    """
    rates = f(state)
    row: list[State] = []
    for count in range(2, order + 1, 2):
        before, now = state, _ahead(state, h / count, rates)
        for _ in range(count - 1):
            before, now = now, _ahead(before, 2 * h / count, f(now))
        # A row of Neville's scheme. Its entry j also draws on the j counts before this one.
        above = row
        row = [now]
        for fewer, coarse in zip(range(count - 2, 0, -2), above, strict=True):
            change = [fine - rough for fine, rough in zip(row[-1], coarse, strict=True)]
            row.append(_ahead(row[-1], ctx.mpf(fewer**2) / (count**2 - fewer**2), change))
    return row[-1]


#: Our own methods, by the kind of study and then by name. "geodesic" also takes gbs2, gbs4, gbs6 and so on.
METHODS: dict[str, dict[str, Callable[..., Any]]] = {
    "conversion": {
        "exact": exact,
        "least-squares": least_squares,
        "stable": stable,
        "plain-least-squares": plain_least_squares,
        "bektas": bektas,
    },
    "geodesic": {"rk4": rk4},
    "formula": {name: getattr(formulas, name) for name in FORMULA_NAMES},
}
