"""The proved direct problem, against reference rows and closed forms, and with its proof spoiled."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import gmpy2
import pytest
from balls import holds, holds_row, radius
from flint import arb, arb_poly
from gmpy2 import mpq
from helpers import (
    EARTH,
    OBLATE,
    PROLATE,
    SPHERE,
    SYSTEMS,
    TRIAXIAL,
    ellipsoid_of,
    half_ellipse,
    reference,
    ten,
)
from mpmath import mp

import triaxmp as tx
from triaxmp.proved.arithmetic import effort, linear
from triaxmp.proved.arithmetic import taylor_models as models
from triaxmp.proved.arithmetic.balls import ONE, ZERO, largest, precision, within
from triaxmp.proved.coordinates.surface import Surface
from triaxmp.proved.geodesic.flow import steps

UNIT = tx.Ellipsoid(1, 1, 1)


@pytest.mark.parametrize("row", reference("direct"))
def test_reference_rows_lie_in_their_balls(row):
    ellipsoid = ellipsoid_of(row)
    digits = 58 if abs(Fraction(row["s"])) < 2 * ellipsoid.ax else 6  # long lines take longer
    end = tx.proved.direct(
        ellipsoid, row["beta0"], row["lam0"], row["alpha0"], row["s"], digits=digits
    )
    assert end.unproved == ()
    for name in ("beta", "lam", "alpha", "x", "y", "z"):
        ball, size = getattr(end, name), ellipsoid.ax if name in "xyz" else mp.degrees(1)
        assert isinstance(ball, arb) and holds_row(ball, row[f"{name}1"], 62), name
        assert radius(ball) < ten(-digits) * size


def test_a_great_circle_to_a_hundred_digits():
    end = tx.proved.direct(SPHERE, 0, 0, 30, -7, digits=100)
    arc, turn = mp.mpf(-7) / 5, mp.pi / 6
    assert holds(end.x, 5 * mp.cos(arc)) and holds(end.z, 5 * mp.sin(arc) * mp.cos(turn))
    assert holds(end.direction[1], mp.cos(arc) * mp.sin(turn)) and holds(end.s, -7)
    assert holds(end.alpha, mp.degrees(mp.atan2(mp.sin(turn), mp.cos(turn) * mp.cos(arc))))
    assert end.x.rad() <= end.error < arb("1e-100")


@pytest.mark.parametrize(
    "ellipsoid",
    [TRIAXIAL, OBLATE, PROLATE, tx.Ellipsoid.from_squares(2, 1, "1/2"), tx.Ellipsoid(30, 3, 1)],
)
@pytest.mark.parametrize("system", SYSTEMS)
def test_every_field_of_the_fast_solver_is_within_the_promise(ellipsoid, system):
    for start in [(31, -47, 55), (90, 0, 20), (-90, -40, 170), (0, 180, 0), (20, 90, 180)]:
        for s in ("-0.4", 0):
            fast = tx.direct(ellipsoid, *start, s, system=system, digits=8)
            proved = tx.proved.direct(ellipsoid, *start, s, system=system, digits=12)
            margins = tx.proved.margins(fast, proved)
            assert len(margins) == 10 and min(margins.values()) > 0, (start, s)


def test_margins_see_an_error():
    fast = tx.direct(TRIAXIAL, 31, 47, 55, "0.5000000002", digits=10)
    margins = tx.proved.margins(fast, tx.proved.direct(TRIAXIAL, 31, 47, 55, "0.5", digits=20))
    assert margins["s"] == pytest.approx(mp.log(1.5, 2)) and margins["error"] < 0


def test_a_principal_plane_is_kept_exactly():
    end = tx.proved.direct(TRIAXIAL, 10, 180, 0, "0.1", digits=10)
    assert end.y.is_zero() and end.lam.is_exact() and holds(end.lam, 180)


def test_an_angle_just_past_the_antimeridian_is_on_its_own_side():
    end = tx.proved.direct(OBLATE, 10, 180, "1e-40", 1, digits=10)
    assert end.lam < -179
    meridian = tx.proved.direct(OBLATE, 10, 30, 180, 1, digits=10)
    assert holds(meridian.alpha, 180) and holds(meridian.lam, 30) and meridian.unproved == ()


def test_from_one_umbilic_to_the_other(monkeypatch):
    s = mp.nstr(half_ellipse(3, 1), 60)
    end = tx.proved.direct(TRIAXIAL, 90, 0, 70, s, digits=10)
    assert end.unproved == () and holds(end.beta, -90, ten(-25))
    assert holds(end.x, -3 * mp.sqrt(mp.mpf(5) / 8), ten(-58))
    # With too little work allowed to tell it from the umbilic, the position is still proved.
    monkeypatch.setattr(effort, "MAX_WORK", 60)
    end = tx.proved.direct(TRIAXIAL, 90, 0, 70, s, digits=10)
    assert "alpha" in end.unproved and end.text("alpha") == "nan" and "unproved=" in repr(end)
    assert holds(end.alpha, -179) and holds(end.alpha, 179)
    assert holds(end.z, -mp.sqrt(mp.mpf(3) / 8), ten(-58)) and radius(end.z) < ten(-10)


@pytest.mark.parametrize("s", [4, -4, 0])
def test_spread(s):
    spread = tx.proved.spread(SPHERE, 10, 20, 30, s, digits=40)
    arc = mp.mpf(s) / 5
    assert holds(spread.reduced_length, 5 * mp.sin(arc))
    assert holds(spread.scale01, mp.cos(arc)) and holds(spread.scale10, mp.cos(arc))
    shape = tx.Ellipsoid.from_squares(7, 3, 1)
    fast = tx.line(shape, 10, 20, 30, digits=10).spread(s)
    assert (
        min(tx.proved.margins(fast, tx.proved.spread(shape, 10, 20, 30, s, digits=12)).values()) > 0
    )


def circle_after(start, length):
    """On the unit sphere's equations, a start at (R, 0, 0) goes round a circle of radius R."""
    with precision(200):
        geodesic = steps.Geodesic(
            Surface(UNIT), (start, ZERO, ZERO), (ZERO, ONE, ZERO), 200, 0, effort.WorkBudget()
        )
        geodesic.advance(mpq(length))
        return geodesic.state()[0]


def test_without_the_remainder_a_ball_misses(monkeypatch):
    whole = steps.Geodesic._polynomials

    def cut_short(self, share):
        position = [polynomial.truncate(22) for polynomial in whole(self, share)[:3]]
        return [*position, *(polynomial.derivative() for polynomial in position)]

    monkeypatch.setattr(steps.Geodesic, "_polynomials", cut_short)
    assert holds(circle_after(ONE, 2)[0], mp.cos(2))
    monkeypatch.setattr(steps, "remainder", lambda *_: ZERO)
    assert not holds(circle_after(ONE, 2)[0], mp.cos(2))


def test_with_too_small_a_box_a_ball_misses(monkeypatch):
    def holds_both_edges():
        x, y, _ = circle_after(arb(1, arb((1, -24))), "1/4")
        edges = [1 + side * mp.ldexp(1, -24) for side in (-1, 1)]
        return all(holds(x, R * mp.cos(0.25 / R)) and holds(y, R * mp.sin(0.25 / R)) for R in edges)

    monkeypatch.setattr(steps, "_FEWEST_TERMS", 20)  # so that no other slack hides the fault
    assert holds_both_edges()
    box = steps.Step.box
    monkeypatch.setattr(
        steps.Step, "box", lambda self, terms: box(self._replace(radius=ZERO), terms)
    )
    assert not holds_both_edges()


def test_a_box_that_need_not_hold_the_step_is_refused(monkeypatch):
    monkeypatch.setattr(steps, "_BOX_FACTOR", 2)
    monkeypatch.setattr(effort, "MAX_WORK", 100)
    with pytest.raises(tx.AccuracyError, match="no proof"):
        tx.proved.direct(UNIT, 0, 0, 90, 1, digits=5)


def test_a_little_further_than_the_steps():
    with precision(100):
        geodesic = steps.Geodesic(
            Surface(UNIT), (ONE, ZERO, ZERO), (ZERO, ONE, ZERO), 100, 0, effort.WorkBudget()
        )
        (x, y, _), (dx, _, _) = geodesic.state(arb("0.125"))
    assert holds(x, mp.cos(0.125)) and holds(y, mp.sin(0.125)) and holds(dx, -mp.sin(0.125))


def test_models_hold_their_functions():
    with precision(100):
        line = models.Model(arb_poly([2, 1]), 3)
        assert holds((1 / line).polynomial(ONE), mp.mpf(1) / 3) and holds(
            (line * line * line).polynomial(ONE), 27
        )
        assert not (1 / models.Model(arb_poly([1, -2]), 3)).size().is_finite()
        assert not largest([ONE, arb("nan"), ONE]) < 2


@pytest.mark.parametrize(("rate", "terms"), [(arb(1), 3), (1 + within(arb("0.25")), 30)])
def test_transfer_holds_the_exponential(rate, terms):
    with precision(100):
        rows = [[arb_poly([rate])]]
        matrix = linear.transfer(rows, terms, linear.norm(rows).exp())
    assert holds(matrix[0, 0], mp.exp(1 if rate.is_exact() else 1.25))


def test_the_limit_of_work_is_met_at_once():
    with pytest.raises(tx.AccuracyError, match=r"limit of work.*20,000"):
        tx.proved.direct(TRIAXIAL, 1, 2, 3, 290_000)
    with pytest.raises(tx.AccuracyError, match="limit of work"):
        tx.proved.inverse(TRIAXIAL, 1, 2, 3, 40, digits=100_000)
    with pytest.raises(tx.InputError, match="beta0 = 91"):
        tx.proved.direct(TRIAXIAL, 91, 2, 3, 4)


def test_memory_does_not_grow_with_the_length():
    def peak(s):
        tracemalloc.start()
        tx.proved.direct(UNIT, 0, 0, 90, s, digits=5)
        return tracemalloc.get_traced_memory()[1], tracemalloc.stop()

    peak(1)
    assert peak(80)[0] < 2 * peak(8)[0]


def test_the_global_precision_is_left_alone(monkeypatch):
    calls = [lambda n=n: tx.proved.direct(EARTH, 31, 47, 55, 10**6, digits=n) for n in (5, 30, 60)]
    calls += [
        lambda: tx.proved.from_cartesian(TRIAXIAL, 1, 2, 3),
        lambda: tx.proved.inverse(SPHERE, 1, 2, 3, 4),
    ]
    expected = [call() for call in calls]
    monkeypatch.setattr(flint.ctx, "prec", 7)
    with (
        gmpy2.context(precision=5, trap_inexact=True),
        mp.workdps(3),
        ThreadPoolExecutor(5) as pool,
    ):
        assert list(pool.map(lambda call: call(), calls * 3)) == expected * 3
        assert [repr(call()) for call in calls] == list(map(repr, expected))
    with pytest.raises(tx.AccuracyError):
        tx.proved.direct(TRIAXIAL, 1, 2, 3, 290_000)
    assert flint.ctx.prec == 7


def test_records_print_and_pickle():
    end = tx.proved.direct(TRIAXIAL, 31, 47, 55, "1.8", digits=25)
    copy = pickle.loads(pickle.dumps(end))
    assert copy == end and hash(copy) == hash(end) and copy.lat.contains(end.beta)
    assert end.text("lam") == end.as_dict()["lam"] == "85.27827459863303216132166"
    assert isinstance(end, tx.GeodesicPoint)


def test_a_geodesic_from_a_pole_keeps_to_a_principal_plane():
    """Its longitude and azimuth cancel, so y is exactly 0 and no ball around it."""
    end = tx.proved.direct(TRIAXIAL, 90, 30, 210, 1, system="geocentric", digits=15)
    assert end.y.is_zero() and end.unproved == ()
