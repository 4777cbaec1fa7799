"""The benchmark reports a peer only if its answers agree with ours."""

from fractions import Fraction
from itertools import permutations

import click
import pytest
from click.testing import CliRunner
from helpers import TRIAXIAL

import triaxmp as tx
from benchmarks import against, contests, peers
from benchmarks.library_calls import FIELDS, GeographicLib, Timed, _in_usual_ranges

CASES = [peers.prepare(TRIAXIAL, (f"3{i}", "47", "55", "0.3"), 25) for i in range(3)]
ENDS = [tx.direct(TRIAXIAL, *case.problem, digits=25) for case in CASES]


def test_odefun_agrees_with_its_own_case_only():
    end, _ = peers.odefun(CASES[0], patience=600)
    assert [peers.agrees(CASES[0], ours, end) for ours in ENDS] == [True, False, False]


class StandIn:
    """In place of GeographicLib: our own answers, but for an offset in one of them."""

    def __init__(self, offsets):
        self.offsets = offsets

    def solve(self, problem, ellipsoid, rows, digits):
        records = [getattr(tx, problem)(ellipsoid, *row, digits=digits) for row in rows]
        fields = list(zip(FIELDS[problem], self.offsets, strict=True))
        answers = [[Fraction(r.text(name)) + offset for name, offset in fields] for r in records]
        return Timed(0.25, answers)


@pytest.mark.parametrize(
    ("solve", "draw"), [(tx.direct, contests.geodesic), (tx.project, contests.point)]
)
def test_a_peer_that_is_wrong_in_one_field_has_no_time(solve, draw):
    entry = contests.Entry(solve, draw, 20, 5)
    contest = entry, TRIAXIAL, entry.problems(TRIAXIAL, "1.8")
    assert against.geographiclib_timer(StandIn([0, 0, 0]), *contest).seconds() == 0.25
    for offsets in set(permutations([0, 0, Fraction(1, 10**15)])):
        with pytest.raises(click.ClickException, match="disagrees"):
            against.geographiclib_timer(StandIn(offsets), *contest)


@pytest.mark.parametrize("entry", against._AGAINST_PYPROJ, ids=lambda entry: entry.name)
def test_pyproj_agrees_on_wgs84_only(entry):
    wgs84 = tx.Ellipsoid.named("wgs84")
    problems = entry._replace(cases=10).problems(wgs84, "1e7")
    against.pyproj_timer(entry, wgs84, problems)
    with pytest.raises(click.ClickException, match="disagrees"):
        against.pyproj_timer(entry, tx.Ellipsoid.named("grs80"), problems)


def test_unrolled_angles_get_their_usual_names():
    for s in ("3", "9", "-14"):
        unrolled = tx.direct(TRIAXIAL, 70, 80, 10, s, digits=12, unroll=True)
        usual = tx.direct(TRIAXIAL, 70, 80, 10, s, digits=12)
        found = _in_usual_ranges(*(Fraction(unrolled.text(name)) for name in FIELDS["direct"]))
        assert found == tuple(Fraction(usual.text(name)) for name in FIELDS["direct"])


@pytest.mark.parametrize(
    ("header", "message"),
    [
        (None, "is not installed"),
        ("#define GEOGRAPHICLIB_PRECISION 3", "neither doubles nor MPFR"),
        ("#define GEOGRAPHICLIB_PRECISION 2", "does not compile"),
    ],
)
def test_a_wrong_prefix_is_named(tmp_path, monkeypatch, header, message):
    monkeypatch.setenv("CXX", "false")
    if header:
        (folder := tmp_path / "include" / "GeographicLib").mkdir(parents=True)
        (folder / "Config.h").write_text(header)
    with pytest.raises(click.ClickException, match=message):
        GeographicLib(tmp_path)


def test_rows_are_chosen_by_the_words_of_the_table(monkeypatch):
    monkeypatch.setattr(
        against, "_outcome", lambda contest, _: against.Outcome([*contest.labels, "1", "1"], 99)
    )
    found = CliRunner().invoke(against.main, ["--only", "float64 pyproj"])
    assert found.output.count("| float64 | pyproj |") == 4
    missed = CliRunner().invoke(against.main, ["--only", "GeographicLib"])
    assert missed.exit_code == 1 and "need --double or --mpfr" in missed.output
