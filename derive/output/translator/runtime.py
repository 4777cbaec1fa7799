"""Functions of Python or of ``ctx`` that some target language lacks. They are translated like any other."""

from triaxmp.formulas import bare as formulas
from triaxmp.numeric.types import Context, Number


def truncated_remainder(x: Number, y: Number, ctx: Context) -> Number:
    """The exact remainder of x/y, with the sign of x."""
    if not (ctx.isfinite(x) and abs(y) > 0):
        return ctx.nan
    rest = abs(x)
    multiple = abs(y)
    while multiple <= rest / 2:
        multiple *= 2
    while rest >= abs(y):
        if rest >= multiple:
            rest -= multiple
        multiple /= 2
    return -rest if x < 0 else rest


def floored_remainder(x: Number, y: Number, ctx: Context) -> Number:
    """Python's x % y, which has the sign of y."""
    rest = ctx.truncated_remainder(x, y)
    if (rest < 0 and y > 0) or (rest > 0 and y < 0):
        return rest + y
    return rest


def floored_quotient(x: Number, y: Number, ctx: Context) -> Number:
    """Python's x // y."""
    return ctx.floor((x - x % y) / y + 0.5)


def nearest_integer(x: Number, ctx: Context) -> Number:
    """Python's round(x), which takes a tie to the even integer."""
    below = ctx.floor(x)
    if x - below > 0.5 or (x - below == 0.5 and below % 2 > 0):
        return below + 1
    return below


def rounded_down(x: Number, ctx: Context) -> Number:
    whole = ctx.trunc(x)
    return whole - 1 if whole > x else whole


def rounded_up(x: Number, ctx: Context) -> Number:
    return -ctx.floor(-x)


def sign_of(x: Number) -> Number:
    return (x > 0) - (x < 0)


def with_sign(x: Number, y: Number) -> Number:
    """The absolute value of x with the sign of y, which may be that of a zero."""
    return -abs(x) if y < 0 or (y == 0 and 1 / y < 0) else abs(x)


def is_nan(x: Number) -> bool:
    return not (x <= 0 or x > 0)


def is_infinite(x: Number, ctx: Context) -> bool:
    return abs(x) > 0 and not ctx.isfinite(x)


def log_one_plus(x: Number, ctx: Context) -> Number:
    """log(1 + x). The quotient takes back the rounding of the sum."""
    total = 1 + x
    if total == 1:
        return x
    return ctx.log(total) if x > 1 else ctx.log(total) * (x / (total - 1))


def exp_minus_one(x: Number, ctx: Context) -> Number:
    """exp(x) - 1, without its cancellation."""
    return ctx.exp(x) - 1 if abs(x) > 1 else 2 * ctx.sinh(x / 2) * ctx.exp(x / 2)


def cube_root(x: Number, ctx: Context) -> Number:
    if x == 0 or not ctx.isfinite(x):
        return x
    root = ctx.copysign(abs(x) ** (1 / 3), x)
    return root - (root - x / (root * root)) / 3


def to_radians(x: Number, ctx: Context) -> Number:
    return x * (ctx.pi / 180)


def to_degrees(x: Number, ctx: Context) -> Number:
    return x * (180 / ctx.pi)


def cos_sin(x: Number, ctx: Context) -> tuple[Number, Number]:
    return ctx.cos(x), ctx.sin(x)


def secant(x: Number, ctx: Context) -> Number:
    return 1 / ctx.cos(x)


def cosecant(x: Number, ctx: Context) -> Number:
    return 1 / ctx.sin(x)


def cotangent(x: Number, ctx: Context) -> Number:
    return 1 / ctx.tan(x)


def geodesic_rates(state: list[Number], qy: Number, qz: Number, ctx: Context) -> list[Number]:
    """The rate of the state (x, y, z, dx, dy, dz), for qy = (ay/ax)² and qz = (b/ax)²."""
    x, y, z, dx, dy, dz = state
    rates = list(formulas.geodesic_rhs(x, y, z, dx, dy, dz, qy, qz, ctx))
    return rates


# The implementation of each function of ``ctx`` for a language that lacks it.
FALLBACKS = {
    "truncated_remainder": truncated_remainder,
    "nint": nearest_integer,
    "floor": rounded_down,
    "ceil": rounded_up,
    "sign": sign_of,
    "copysign": with_sign,
    "isnan": is_nan,
    "isinf": is_infinite,
    "log1p": log_one_plus,
    "expm1": exp_minus_one,
    "cbrt": cube_root,
    "radians": to_radians,
    "degrees": to_degrees,
    "cos_sin": cos_sin,
    "sec": secant,
    "csc": cosecant,
    "cot": cotangent,
}
