"""The bounds on round-off hold where each of their terms matters, and a breach is noticed."""

import gmpy2
import pytest
from helpers import EARTH, TRIAXIAL, gap, real, ten, turn, xyz

import triaxmp as tx
from triaxmp.geodesic.direct import unrolling
from triaxmp.geodesic.direct.growth import Growth, bits_for_inputs, growth_on
from triaxmp.geodesic.direct.track import Start, Track
from triaxmp.geodesic.flow.arithmetic import multiprecision
from triaxmp.geodesic.flow.doubling import doubled
from triaxmp.geodesic.flow.spectrum import Spectrum, halved_step, longest_step
from triaxmp.geodesic.flow.steps import Flow
from triaxmp.numeric.precision import smallness, to_rational, working
from triaxmp.numeric.vectors import difference, norm


def bits_lost(ellipsoid, angles, length, bits):
    """By the position and the tangent, with no guard bits at all."""
    ends, start = [], Start(ellipsoid, "ellipsoidal", *map(gmpy2.mpq, angles))
    for own in (bits, 2 * bits):
        with working(own):
            track = Track(start, own, with_spread=False, keep_nodes=False)
            ends.append(track.flow.position_and_tangent(track.node_at(gmpy2.mpfr(length))))
    with working(2 * bits):
        return bits - min(
            smallness(norm(difference(*pair), gmpy2)) for pair in zip(*ends, strict=True)
        )


@pytest.mark.parametrize(
    ("ellipsoid", "angles", "length", "bits", "lesser"),
    [
        (EARTH, (31, 47, 55), 30_000, 100, lambda growth, bits: growth.steady(1, bits)),
        (
            tx.Ellipsoid(1000, 30, 1),
            (31, 47, 55),
            3,
            100,
            lambda _, bits: Growth(0, 0).steady(3, bits),
        ),
        (tx.Ellipsoid(1, 1, 1), (31, 47, 80), 0.3, 990, lambda growth, _: growth.steady(0, 2)),
        (TRIAXIAL, (90, 0, 70), 150, 400, lambda growth, bits: growth.steady(150, bits)),
    ],
    ids=["length", "shape", "precision", "instability"],
)
def test_each_term_of_the_bound_is_needed_and_enough(ellipsoid, angles, length, bits, lesser):
    growth, lost = growth_on(ellipsoid), bits_lost(ellipsoid, angles, length, bits)
    unstable = growth.unstable(length) if angles[0] == 90 else 0
    assert lesser(growth, bits) < lost <= growth.steady(length, bits) + unstable


@pytest.mark.parametrize(("start", "s"), [((31, 47, 55), 90_000), ((90, 0, 70), 600)])
def test_a_line_takes_the_bits_that_the_bound_asks_for(monkeypatch, start, s):
    taken, node_at = [], Track.node_at
    monkeypatch.setattr(
        Track, "node_at", lambda track, *at: taken.append(track.bits) or node_at(track, *at)
    )
    tx.direct(TRIAXIAL, *start, s, digits=30)
    tx.line(TRIAXIAL, *start, digits=30).spread(s)
    growth = growth_on(TRIAXIAL)
    loss = growth.steady(s / 3, 100) + (growth.unstable(s / 3) if start[0] == 90 else 0)
    assert taken[0] >= 100 + loss and taken[-1] >= 100 + 2 * loss


def test_round_off_beyond_the_bound_is_an_error(monkeypatch, python_engine):
    advance = Flow.advance

    def faulty(flow, node, stride):
        moved = advance(flow, node, stride)
        return moved._replace(state=(*moved.state[:5], moved.state[5] + 1e-30))

    monkeypatch.setattr(Flow, "advance", faulty)
    with pytest.raises(tx.AccuracyError, match="round-off"):
        tx.direct(TRIAXIAL, 31, 47, 55, 2, digits=33)
    assert tx.direct(TRIAXIAL, 31, 47, 55, 2, digits=10).error < 1e-10


@pytest.mark.parametrize(("start", "s"), [((90, 0, 70), 900), ((31, 47, 55), 30_000)])
def test_inputs_to_the_bits_given_fix_the_answer(start, s):
    shift = gmpy2.mpq(1, 2) ** bits_for_inputs(TRIAXIAL, 20, s)
    true, near = (
        tx.direct(TRIAXIAL, start[0] - d, start[1] + d, start[2] + d, s, digits=25)
        for d in (0, shift)
    )
    assert gap(xyz(true), xyz(near)) < ten(-22) * real(3) and turn(true.beta, near.beta) < ten(-22)


def test_an_input_needs_twice_the_bits_that_the_line_loses():
    """An end next to an umbilic has angles that go with the root of its position."""
    growth = growth_on(TRIAXIAL)
    loss = growth.steady(300, 73) + growth.unstable(300) + growth.distortion
    assert bits_for_inputs(TRIAXIAL, 20, 900) >= 2 * (67 + loss)


@pytest.mark.parametrize("ellipsoid", [EARTH, TRIAXIAL, tx.Ellipsoid(1, 1, 1)], ids=str)
def test_doubling_loses_no_more_than_a_few_steps_do(ellipsoid):
    assert bits_lost(ellipsoid, (31, 47, 55), 1, 6000) < 9


def _tapered_series(spectrum, weights):
    found = spectrum.solve(gmpy2.mpfr(halved_step(float(spectrum.centre), spectrum.halving_bits)))
    return [found.zeta.imag, *found.phases]


def _doubled_step(spectrum, weights):
    found = doubled(spectrum, gmpy2.mpfr(longest_step(float(spectrum.centre))), weights, [])
    return [*found.pair, *found.distances, *found.phases]


@pytest.mark.parametrize("part", [_tapered_series, _doubled_step])
@pytest.mark.parametrize("branch_points", [(1, 1, 1, 1), (1, 2.25, 9, 3), (1, 1, 4, 1)], ids=str)
def test_the_spare_bits_of_the_taper_and_of_doubling_leave_every_bit_right(part, branch_points):
    bits, results = 6000, []
    for own in (bits, 2 * bits):
        with working(own):
            *weights, jacobi_weight = map(gmpy2.mpfr, branch_points)
            arithmetic = multiprecision(own)._replace(halving_bits=bits)
            spectrum = Spectrum(tuple(weights), jacobi_weight, True, arithmetic)
            results.append(part(spectrum, [*weights, jacobi_weight]))
    assert min(smallness(a - b) for a, b in zip(*results, strict=True)) >= bits


@pytest.mark.parametrize(
    ("ellipsoid", "angles", "s"),
    [
        (EARTH, (31, 47, 55), 10**6),
        (tx.Ellipsoid(100, 1, 1), (31, 47, 55), 3000),
        (TRIAXIAL, (90, 0, 70), 450),
    ],
    ids=["short", "slender", "unstable"],
)
def test_the_march_that_counts_turns_keeps_forty_bits(monkeypatch, ellipsoid, angles, s):
    monkeypatch.setattr(unrolling, "_HEADROOM_BITS", 0)
    turns = unrolling.Unrolling(Start(ellipsoid, "ellipsoidal", *map(gmpy2.mpq, angles)))
    turns._centre(gmpy2.mpq(s))
    counter = turns._counters[1]
    with working(counter.bits):
        position = map(to_rational, counter._flow.position_and_tangent(counter._node)[0])
    true = tx.direct(ellipsoid, *angles, to_rational(counter._node.s) * ellipsoid.ax)
    assert gap(position, [r / ellipsoid.ax for r in xyz(true)]) < 2**-40
