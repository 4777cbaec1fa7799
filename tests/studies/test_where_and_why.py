"""Where a method fails, why, and how many bits it needs."""

import csv
import io
import math
from fractions import Fraction

import pytest
from helpers import EARTH, OBLATE, PROLATE, SPHERE, TRIAXIAL, real
from user_methods import midpoint, parametric, small_root, versine

import triaxmp as tx
from triaxmp.batch.runner import Runner
from triaxmp.plots import studies as plots
from triaxmp.studies import bits_needed, error_map, explain, hard_cases, worst_case


def cancelling(why):
    return max(why.lines, key=lambda line: line.bits_cancelled)


def test_the_cosine_makes_the_error_and_the_difference_lays_it_bare():
    why = explain("formula", versine, "1e-6", precision=15)
    assert why.lines[0].source == "cosine = ctx.cos(x)" and abs(why.lines[0].share - 1) < 1e-10
    assert (cancelling(why).source, cancelling(why).bits_cancelled) == ("rest = 1 - cosine", 41)
    assert abs(real(why.error) / 2 - 4.445e-5) < 1e-8 and why.truncation == 0


def test_the_shares_of_the_small_root_are_its_roundings():
    b = 100_000_007.0  # its square needs 54 bits
    why = explain("formula", small_root, (1, int(b), 1), precision=15)
    square = b * b - 4
    true_root = real(int(b) ** 2 - 4) ** 0.5
    of_the_root = (math.sqrt(square) - real(square) ** 0.5) / (math.sqrt(square) - true_root)
    shares = {line.source.split()[0]: line.share for line in why.lines}
    assert abs(shares["root"] - of_the_root) + abs(shares["square"] + of_the_root - 1) < 1e-9
    assert cancelling(why).source == "twice = -b + root" and abs(shares["square"]) > 0.01


def test_the_culprit_of_the_papers_exact_conversion():
    why = explain("conversion", "exact", (30, 0))
    assert why.error == tx.sweep("conversion", 18, methods="exact", cases=[(30, 0)]).rows[0].error
    assert "ay_sq - t2" in cancelling(why).source and cancelling(why).bits_cancelled == 64
    assert why.truncation == 0 and why.lines[0].source.startswith("axis_products")


def clamped(x, ctx):
    rest = (1 + x) - 1
    if rest == 0:
        return 5 * x
    return rest


def until_it_settles(x, ctx):
    total, term = 0, ctx.mpf(1)
    while term > 1000 * ctx.eps:
        total, term = total + term, term * x
    return total


@pytest.mark.parametrize(
    ("kind", "method", "case", "first"),
    [
        *(("conversion", name, (85, -2), "") for name in tx.studies.METHODS["conversion"]),
        ("conversion", "exact", (90, 0), "rounding"),
        ("conversion", "stable", (90, "1e-9"), ""),
        ("conversion", parametric, (40, 40), ""),
        ("geodesic", "rk4", (31, 47, 55, 10**6), ""),
        ("geodesic", "gbs6", (90, 0, 55, 10**6), ""),
        ("formula", "p_ellipsoidal", (1, "0.1", 3, 2, 1), ""),
        ("formula", lambda x, ctx: x - 1, "1.0000001", "inputs"),
        ("formula", clamped, "1e-30", "branch"),
        ("formula", until_it_settles, "0.5", "branch"),
    ],
)
def test_the_shares_add_up(kind, method, case, first):
    why = explain(kind, method, case, steps=5)
    shares = [line.share for line in why.lines]
    assert abs(sum(shares) - 1) < 1e-9 and shares == sorted(shares, key=abs, reverse=True)
    assert why.lines[0].cause.startswith(first)
    # Only a method with branches of its own has a share that no rounding accounts for.
    if first != "branch" and method not in (
        "least-squares",
        "plain-least-squares",
        "bektas",
        "stable",
    ):
        assert all(line.cause != "branch" for line in why.lines)
    if method is clamped:
        assert why.lines[0].source == "if rest == 0:"


def test_truncation_is_what_more_digits_leave():
    case, options = (31, 47, 55, 1), {"ellipsoid": TRIAXIAL, "steps": 30}
    why = explain("geodesic", midpoint, case, precision="16b", **options)
    rough, fine = tx.sweep("geodesic", "16b,60", methods=midpoint, cases=[case], **options)
    assert (why.error, why.truncation) == (rough.error, fine.error) and why.round_off > 1e-6


def test_explain_prints_the_source(cli):
    out = cli(
        f"explain formula -1e-6 --method {versine.__code__.co_filename}:versine --precision 15"
    ).out
    lines = {line.split("    ")[-1].strip(): line.split() for line in out.splitlines()}
    assert lines["cosine = ctx.cos(x)"][0] == "1.000" and lines["rest = 1 - cosine"][1] == "41"
    status, _, err = cli(f"explain formula 0 --method {versine.__code__.co_filename}:versine")
    assert status == 1 and "ZeroDivisionError" in err and "return rest / x**2" in err


def test_the_search_beats_table_1_and_is_seeded():
    found = worst_case("conversion", "exact")
    assert found.error > 12.2 and found.trials == 5000
    assert (
        tx.sweep("conversion", 18, methods="exact", cases=[found.case]).rows[0].error == found.error
    )
    one, same, other = (
        worst_case("conversion", "exact", trials=100, seed=seed, runner=Runner(jobs))
        for seed, jobs in ((1, 1), (1, 2), (2, 1))
    )
    assert one == same != other


def test_the_search_keeps_to_its_ranges_and_climbs():
    def peaked(x, ctx):
        return 1 + ctx.eps / (ctx.mpf("1e-6") + (x - ctx.mpf("3.7")) ** 2)

    (x,) = worst_case("formula", peaked, 15, ranges=[(2, 5)], trials=600).case
    assert abs(x - 3.7) < 1e-3  # the half width of the peak
    beta, lam = worst_case("conversion", "exact", ranges={"beta": (20, 30)}, trials=50).case
    assert 20 <= beta <= 30 and 0 <= lam <= 90
    assert worst_case("geodesic", "rk4", steps=10, trials=40).error > 100


def test_nothing_is_worse_than_a_failure():
    found = worst_case("formula", versine, ranges={"x": (-1, 1)})
    assert (found.case, found.error) == ((0,), math.inf) and "ZeroDivision" in str(found)


def test_a_millimetre_takes_91_bits():
    assert bits_needed("conversion", "exact", "1e-3") == 91


def test_a_lucky_precision_is_not_the_answer():
    def lucky(x, ctx):
        return x * (1 if ctx.prec in (32, 24, 23, 22) or ctx.prec > 35 else 2)

    assert bits_needed("formula", lucky, "1e-3", cases=[1]) == 36


@pytest.mark.parametrize(
    ("kind", "method", "cases", "cause"),
    [
        ("conversion", parametric, [(40, 40)], "truncation is the cause"),
        ("geodesic", "rk4", [(31, 47, 55, 10**7)], "truncation is the cause"),
        ("formula", versine, [1, 0], "ZeroDivisionError"),
    ],
)
def test_where_no_precision_is_enough(kind, method, cases, cause):
    with pytest.raises(tx.AccuracyError, match=f"no precision is enough.*{cause}"):
        bits_needed(kind, method, "1e-9", cases=cases)


def test_the_map_shows_an_edge(tmp_path):
    found, tiny = (
        error_map(lambda *given, ctx: (parametric(*given, ctx)[0], given[1] / given[1]), decades=9),
        Fraction(1, 10**9),
    )
    assert {tiny, 90 - tiny} < set(found.angles) and len(found.table().rows) == len(
        found.angles
    ) ** 2
    assert found.errors[45, 0] is None and "ZeroDivision" in found.failures[45, 0]
    (row,) = tx.sweep(
        "conversion",
        18,
        methods=lambda *given, ctx: (parametric(*given, ctx)[0], 1),
        cases=[(3, tiny)],
    )
    assert found.errors[3, tiny] == row.error
    shades = plots.error_map_figure([found]).axes[0].images[0].get_array()
    assert (
        abs(shades[found.angles.index(3), 1] - math.log10(row.error)) < 1e-9 and shades.mask[5, 0]
    )
    found.plot(tmp_path / "map.svg")


@pytest.mark.parametrize("form", ["text", "csv", "latex"])
@pytest.mark.parametrize(
    ("options", "column"),
    [
        ("conversion --method stable --groups 2 --sample 2 --tolerance 1e-3 --plot p.png", "bits"),
        ("geodesic --method gbs4 --search --trials 3 --steps 2", "trials"),
    ],
)
def test_each_study_has_its_table(cli, options, column, form):
    status, out, _ = cli(f"sweep {options} --format {form}")
    assert status == 0 and column in out and ("tabular" in out) == (form == "latex")


def test_the_command_for_a_map_and_for_a_hopeless_tolerance(cli, tmp_path):
    assert cli("sweep conversion --method stable --map m.png --output m.csv").status == 0
    assert (tmp_path / "m.png").read_bytes().startswith(b"\x89PNG") and ",1e-9," in (
        tmp_path / "m.csv"
    ).read_text()
    status, out, _ = cli("sweep geodesic --sample 1 --steps 10 --tolerance 1e-9")
    assert status == 1 and "truncation is the cause" in out


@pytest.mark.parametrize("kind", ["points", "geodesics", "pairs"])
@pytest.mark.parametrize(
    ("shape", "form"),
    [("--body phobos", "csv"), ("--squares 2 1 1/2", "text"), ("--axes 3 1 1", "jsonl")],
)
def test_check_reads_a_hard_set_back(cli, kind, shape, form):
    text = cli(f"testset {kind} {shape} --count 12 --seed 3 --digits 20 --format {form}").out
    own_shape = shape if "squares" in shape else ""
    status, out, _ = cli(f"check - {own_shape} --format csv", text)
    rows = list(csv.DictReader(io.StringIO(out)))
    assert (
        status == 0 and len(rows) == 12 and min(float(row["correct_digits"]) for row in rows) > 19.5
    )


@pytest.mark.parametrize("ellipsoid", [EARTH, TRIAXIAL, OBLATE, PROLATE, SPHERE], ids=str)
def test_hard_cases_are_what_they_say(ellipsoid):
    pairs = {
        sort: tx.inverse(ellipsoid, *values, digits=6)
        for sort, values in hard_cases("pairs", ellipsoid, 9)
    }
    on_the_cut_locus = [sort for sort, path in pairs.items() if not path.unique]
    assert on_the_cut_locus == ["opposite-umbilics", "cut-locus", "antipodes"]
    lines = dict(hard_cases("geodesics", ellipsoid, 10, seed=5))
    assert lines["tiny"][3] < ellipsoid.ax / 100 < 10 * ellipsoid.ax < lines["long"][3]
    if ellipsoid is TRIAXIAL:
        assert abs(tx.direct(ellipsoid, *lines["to-umbilic"]).beta) > 89.99
    assert dict(hard_cases("geodesics", ellipsoid, 1)) != dict(
        hard_cases("geodesics", ellipsoid, 1, 5)
    )


def test_bektas_keeps_its_released_round_off():
    """The numbers are those of the release 2b9d133."""
    why = explain("conversion", "bektas", (85, 2), 18)
    assert (str(why.error), str(why.round_off)) == ("8.41738E-15", "9.89850E-14")


def test_the_listing_of_our_formula_has_its_code_and_only_the_summary_of_its_docstring():
    shown = str(tx.studies.explain("formula", "quadratic_roots", (-(10**9), 1), precision=15))
    assert "The roots of Eq. (8)" in shown and "t1 = c0 / t2" in shown
    assert "Parameters" not in shown and len(shown.splitlines()) < 20
