"""A derivation outside the package, and the exported formulas' round-off."""

import math
import runpy
from fractions import Fraction

import pytest
import sympy as sp
from exported import derive
from mpmath import mp

import triaxmp as tx
from derive import catalog, own
from derive.formula import Formula
from derive.proof import PROOFS, Proof, ProofFailure, proof, proves_equal
from triaxmp import formulas

MODULE = '''"""Mine."""
from derive.formula import Formula
from derive.proof import proof, proves_equal
from derive.symbols import ax, b

def formulas():
    return [Formula("flattening", "The flattening.", (ax, b), {"f": 1 - b / ax})]

@proof("it is 1 - b/ax")
def by_the_ratio(flattening, axis_ratios):
    return proves_equal([(1 - flattening(ax, b)[0]) ** 2], [axis_ratios(ax, ax, b)[1]])
'''


@pytest.fixture
def module(tmp_path, monkeypatch):
    monkeypatch.setattr(own, "PROOFS", [])
    monkeypatch.setattr("derive.proof.PROOFS", own.PROOFS)
    (tmp_path / "mine.py").write_text(MODULE)
    return tmp_path / "mine.py"


def test_a_module_is_listed_shown_proved_and_written(module, tmp_path):
    assert derive("--module", module).output.split() == ["flattening", "The", "flattening."]
    shown = derive("--module", module, "--show", "flattening", "--show", "normal", "--as", "c")
    assert "void flattening(" in shown.output and "void normal(" in shown.output
    assert "stated and proved" in derive("--module", module, "--prove").output
    for language, one_third in ((["--as", "python"], 1 - 2 / 3), ([], 1 - mp.mpf(2) / 3)):
        assert derive("--module", module, "--out", tmp_path, *language).exit_code == 0
        assert runpy.run_path(str(tmp_path / "mine_formulas.py"))["flattening"](3, 2) == one_third


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1 - b / ax}", "1 - ax / b}", "the proof that it is 1 - b/ax failed"),
        ("1 - b / ax}", "1 - c / ax}", "mine.py:7: NameError"),
        ("def formulas", "def others", "has no function formulas()"),
        ("return [Formula", "return [1, Formula", "must return a list of"),
        (
            "flattening, axis_ratios)",
            "flattening, ratios)",
            "has a parameter ratios, but no formula",
        ),
    ],
)
def test_a_faulty_module_gets_one_sentence(module, old, new, cause):
    module.write_text(MODULE.replace(old, new))
    done = derive("--module", module, "--prove")
    assert done.exit_code == 1 and cause in done.output


def test_in_a_notebook(module):
    r = sp.Symbol("r", positive=True)
    area = Formula("area", r"Of a sphere, in \LaTeX.", (r,), {"A": 4 * sp.pi * r**2})
    assert own.numeric(area)(Fraction(1, 2)) == mp.pi
    assert "Math.atan2" in own.source(area, "javascript")
    with pytest.raises(ProofFailure, match="has no proof"):
        own.prove(area)
    for factor in (3, 4):  # a cell that is run again replaces its proof

        @proof("it is the rate of the volume")
        def rate(area):
            return proves_equal(area(r), [sp.diff(factor * sp.pi * r**3 / 3, r)])  # noqa: B023

    assert own.prove(area) == ["Proved: it is the rate of the volume."]


EARTH = (6378171.88, 6378102.03, 6356752.24)
CIGAR = (1000.3, 1.0001, 1.0)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        *(
            (name, (*angles, *axes))
            for name in "cartesian jacobian p_ellipsoidal metric christoffel principal_curvatures".split()
            for angles, axes in (((1.5, 0.03), EARTH), ((0.4, 0.0003), CIGAR))
        ),
        ("liouville", (1.5, 0.9, 0.1, *EARTH)),
        ("geodesic_rhs_azimuth", (0.7, 0.3, 0.9, *EARTH)),
        ("axis_ratios", CIGAR),
        ("shape_constants", EARTH),
    ],
)
def test_no_result_of_an_exported_formula_loses_digits(name, arguments):
    function = getattr(formulas, name)
    found = mp.matrix([function(*arguments, ctx=math)])
    for rounded, true in zip(found, mp.matrix([function(*arguments)]), strict=True):
        assert abs(rounded / true - 1) < 2e-15


def test_the_papers_forms_keep_their_round_off():
    case = [Fraction(value) for value in (1.5, 0.03, *EARTH)]

    def z_lam(beta, lam, ax, ay, b, ctx):
        return formulas.paper_jacobian(beta, lam, ax, ay, b, ctx)[5]

    (row,) = tx.sweep("formula", ["float64"], methods=[z_lam], cases=[case])
    assert row.error > 1e-13


def test_a_users_proof_does_not_count_among_the_packages():
    theirs = Proof("it is wrong", lambda normal: False)
    PROOFS.append(theirs)
    try:
        assert catalog.standing(catalog.formula("normal")) == "derived and proved"
    finally:
        PROOFS.remove(theirs)
