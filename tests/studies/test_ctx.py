"""A study's ``ctx`` gives the values of mpmath at the same precision."""

import pytest
from mpmath import mp

import triaxmp as tx


def seen_in_a_study(expression, bits, x="0.7"):
    """The value of an expression of x and ctx, as a method sees it at so many bits."""
    seen = []

    def method(x, ctx):
        if ctx.prec == bits:
            seen.append(format(expression(x, ctx), ".200e"))
        return x

    (row,) = tx.sweep("formula", f"{bits}b", methods=method, cases=[x])
    assert not row.failure
    return mp.mpf(seen[0])


def in_mpmath(expression, bits, x="0.7"):
    with mp.workprec(bits):
        return +expression(mp.mpf(x), mp)


@pytest.mark.parametrize("bits", [24, 53, 113])
def test_eps_is_the_gap_above_one(bits):
    assert seen_in_a_study(lambda x, ctx: ctx.eps, bits) == mp.ldexp(1, 1 - bits)


def test_fsum_rounds_once():
    def tiny_between_large(x, ctx):
        return ctx.fsum([2**60, x, -(2**60)])

    assert seen_in_a_study(tiny_between_large, 53) == mp.mpf(0.7)


@pytest.mark.parametrize("name", ["ellipe", "cbrt", "sinpi", "ellipk"])
@pytest.mark.parametrize("bits", [53, 113])
def test_a_function_from_mpmath_has_all_its_bits(name, bits):
    with mp.workprec(bits):
        x = mp.mpf("0.7")
    true = getattr(mp, name)(x)
    with mp.workprec(bits):
        rounded = +true
    assert seen_in_a_study(lambda x, ctx: getattr(ctx, name)(x), bits) == rounded


def as_mpmath_sees_it(expression, x):
    """What an expression gives in mpmath at 53 bits: numbers, or the type of its exception."""
    with mp.workprec(53):
        try:
            found = expression(mp.mpf(x), mp)
        except Exception as error:
            return type(error)
        items = found if isinstance(found, tuple | list) else [found]
        return complex if any(item.imag for item in items) else [+mp.mpf(i.real) for i in items]


def as_a_study_sees_it(expression, x):
    seen = []

    def method(x, ctx):
        if ctx.prec == 53:
            try:
                found = expression(x, ctx)
                items = found if isinstance(found, tuple | list) else [found]
                seen.append([mp.mpf(format(ctx.mpf(item), ".60e")) for item in items])
            except Exception as error:
                seen.append(complex if "complex" in str(error) else type(error))
        return 1

    tx.sweep("formula", 15, methods=method, cases=[x])
    return seen[0]


def assert_as_in_mpmath(expression, x, units_in_the_last_place):
    true, seen = as_mpmath_sees_it(expression, x), as_a_study_sees_it(expression, x)
    if not isinstance(true, list) or not isinstance(seen, list):
        assert seen == true
        return
    for ours, theirs in zip(seen, true, strict=True):
        with mp.workprec(53):
            ours = +ours
        is_near = abs(ours - theirs) <= units_in_the_last_place * abs(theirs) * 2**-52
        assert (
            ours == theirs
            or (mp.isnan(ours) and mp.isnan(theirs))
            or (mp.isfinite(theirs) and is_near)
        )


ONE_ARGUMENT = """sqrt cbrt exp expm1 log ln log1p log10 sin cos tan sec csc cot asin acos atan acot asec
sinh cosh tanh coth asinh acosh atanh erf erfc gamma degrees radians floor ceil nint frac sign fabs sinc
sinpi cospi ellipk ellipe isnan isinf isfinite isint mag cos_sin frexp re im conj arg""".split()


@pytest.mark.parametrize("name", ONE_ARGUMENT)
def test_each_function_agrees_with_mpmath(name):
    for x in (0, 1, -1, "0.3", "-2.5", 1000):
        assert_as_in_mpmath(lambda x, ctx: getattr(ctx, name)(x), x, 1)
    assert_as_in_mpmath(lambda x, ctx: getattr(ctx, name)(-(x - x)), 1, 1)
    if name != "isfinite":  # mpmath has it only in name
        for special in ("inf", "ninf", "nan"):
            assert_as_in_mpmath(lambda x, ctx, s=special: getattr(ctx, name)(getattr(ctx, s)), 1, 1)


@pytest.mark.parametrize(
    "expression",
    [
        lambda x, ctx: ctx.fdot([x, 1 + ctx.eps, -1], [0, 1 - ctx.eps, 1]),
        lambda x, ctx: ctx.fdot([(x, x), (-x, x + ctx.eps)]),
        lambda x, ctx: [ctx.log(1000, 10), ctx.log(8, b=2), ctx.log(x, x)],
        lambda x, ctx: [ctx.atan2(-(x - x), -1), ctx.atan2(0, -(x - x)), ctx.atan2(y=x, x=2)],
        lambda x, ctx: [ctx.atan2(ctx.inf, 1), ctx.atan2(ctx.inf, ctx.inf), ctx.hypot(ctx.inf, 1)],
        lambda x, ctx: ctx.cot(0),
        lambda x, ctx: (x - x) ** -1,
        lambda x, ctx: x % 0,
        lambda x, ctx: (-x) ** x,
        lambda x, ctx: [-7 % x, x % -2, ctx.fmod(-7, x), ctx.power(x, -3), 2**-x],
        lambda x, ctx: [ctx.nan, ctx.inf, ctx.ninf, ctx.zero, ctx.one, ctx.e, ctx.degree, ctx.ln2],
        lambda x, ctx: [isinstance(x, ctx.mpf), isinstance(1, ctx.mpf), isinstance(x, ctx.mpc)],
        lambda x, ctx: [ctx.fsum([x, -1], absolute=True), ctx.fsum([x, -x], squared=True)],
        lambda x, ctx: ctx.polyval([3, x, 2], x, derivative=True),
        lambda x, ctx: [ctx.norm([x, -2], 1), ctx.norm([x, -2], ctx.inf), ctx.norm([x, -2], p=2)],
        lambda x, ctx: [ctx.almosteq(x, x + ctx.eps), ctx.almosteq(x, 1), ctx.chop(ctx.eps / 4)],
        lambda x, ctx: [ctx.almosteq(x, 1, abs_eps=1), ctx.root(x, 5), ctx.ldexp(x, -3)],
        lambda x, ctx: [*ctx.linspace(0, x, 4), *ctx.arange(0, 1, x), ctx.elliprf(x, 1, 2)],
        lambda x, ctx: [ctx.mpf("1/3"), ctx.convert("0.1"), ctx.mpf(), x.sqrt(), x.conjugate()],
        lambda x, ctx: ctx.mpf(ctx.nstr(x / 3, 4)),
        lambda x, ctx: ctx.no_such_function(x),
    ],
)
def test_calls_that_give_just_what_mpmath_gives(expression):
    assert_as_in_mpmath(expression, "0.7", 0)


def test_what_mpmath_lacks():
    x = mp.mpf(0.7)
    assert (
        seen_in_a_study(lambda x, ctx: ctx.fma(x, x, -(x * x)), 53)
        == x * x - mp.mpf(0.7 * 0.7)
        != 0
    )
    assert as_a_study_sees_it(
        lambda x, ctx: [ctx.copysign(x, -2), ctx.copysign(-x, -(x - x))], 3
    ) == [-3, 3]
    assert as_a_study_sees_it(lambda x, ctx: [x // 2, -x // 2, 8 // x, *divmod(-x, 2)], 7) == [
        3,
        -4,
        1,
        -4,
        1,
    ]


def sets_the_precision(x, ctx):
    ctx.prec = 200
    return x


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (lambda x, ctx: ctx.quad(ctx.sin, [0, x]), "passes a function to ctx.quad"),
        (lambda x, ctx: ctx.sin(x, prec=200), "passes prec to ctx.sin"),
        (lambda x, ctx: ctx.fadd(x, 1, exact=True), "passes exact to ctx.fadd"),
        (lambda x, ctx: ctx.mpf(x, dps=5), "passes dps to ctx.mpf"),
        (lambda x, ctx: ctx.eye(2), "uses ctx.eye"),
        (sets_the_precision, "sets ctx.prec"),
    ],
)
def test_what_is_refused_is_not_counted_against_the_method(method, cause):
    with pytest.raises(tx.InputError, match=f"{cause} at .*test_ctx.py, line"):
        tx.sweep("formula", 15, methods=method, cases=[1])


@pytest.mark.parametrize(
    "expression",
    [
        lambda x, ctx: (x**0, (x - x) ** 0, ctx.inf**0, ctx.nan**0),
        lambda x, ctx: (ctx.mpf((1, 2)), ctx.mpf((-(2**60) - 1, -70))),
        lambda x, ctx: [len(text) for text in (str(x), f"{x}", str(x / 3), str(ctx.inf))],
    ],
)
def test_zeroth_powers_pairs_and_text_agree_with_mpmath(expression):
    assert_as_in_mpmath(expression, "0.1", 0)
