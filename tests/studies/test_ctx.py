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
