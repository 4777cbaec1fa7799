"""The generated docstrings, and the table of quantities behind them. Their examples run as doctests."""

import ast
import inspect
import re

import pytest
import sympy as sp
from helpers import ten

from derive import catalog, own
from derive.formula import Formula
from derive.output import python, quantities
from derive.symbols import ax, b
from triaxmp import formulas

MODULE_OF = {
    formula.name: module for module, (_, listed) in catalog.modules().items() for formula in listed
}
# The power of a length in each unit that is not relative to ax or to another argument.
POWERS = {
    **dict.fromkeys(["dimensionless", "radians"], 0),
    **dict.fromkeys(["length", "length/radian"], 1),
    **dict.fromkeys(["length²", "length²/radian²"], 2),
    "length⁴": 4,
    **dict.fromkeys(["1/length", "radians/length"], -1),
    **dict.fromkeys(["1/length²", "radians/length²", "radians²/length²"], -2),
}


def described(name):
    formula = catalog.by_name()[name]
    table = quantities.of_ours(formula, MODULE_OF[name])
    return formula, {
        key: table.get(key) for key in [*map(str, formula.arguments), *formula.results]
    }


def depends_on_the_unit_of_length(name):
    powers = [POWERS.get(row and row.unit) for row in described(name)[1].values()]
    return None not in powers and any(powers)


def test_the_table_describes_every_name_of_every_formula():
    missing = [
        (name, key) for name in MODULE_OF for key, row in described(name)[1].items() if not row
    ]
    assert not missing, f"add these to {quantities.FILE.name}"


def test_every_heading_of_the_table_is_a_formula_or_a_module():
    headings = re.findall(r"^\[(.*)\]$", quantities.FILE.read_text("utf-8"), re.MULTILINE)
    assert set(" ".join(headings).split()) <= {"shared", *MODULE_OF, *MODULE_OF.values()}


@pytest.mark.parametrize("name", list(filter(depends_on_the_unit_of_length, MODULE_OF)))
def test_the_results_scale_with_the_unit_of_length_as_documented(name):
    formula, rows = described(name)

    def results(factor):
        arguments = [
            ast.literal_eval(rows[key].examples[rows[key].names.index(key)])
            * factor ** POWERS[rows[key].unit]
            for key in map(str, formula.arguments)
        ]
        found = getattr(formulas, name)(*arguments)
        return found if isinstance(found, tuple) else (found,)

    for key, plain, scaled in zip(formula.results, results(1), results(2), strict=True):
        assert abs(scaled - plain * 2.0 ** POWERS[rows[key].unit]) < ten(-50), key


def test_a_users_formula_is_described_only_where_its_symbols_are_ours():
    # Here k2 is a Love number, and the result x is no coordinate.
    love_number = sp.Symbol("k2", real=True)
    formula = Formula("bulge", "A bulge.", (ax, love_number), {"x": ax * love_number})
    text = inspect.getdoc(own.numeric(formula))
    assert "ax : number\n    The major semi-axis" in text
    assert "k2 : number\n    See the derivation." in text
    assert "x : number\n    See the derivation." in text
    assert "Examples" not in text


@pytest.mark.parametrize("result", [sp.Symbol("unheard_of", real=True), 1 / (ax - 2 * b)])
def test_a_new_formula_is_generated_even_if_it_can_have_no_example(result):
    formula = Formula("new", "A new one.", sorted(result.free_symbols, key=str), {"r": result})
    text = python.function(formula, "a_new_module")
    assert "Parameters" in text and "Examples" not in text


def test_an_export_has_no_python_in_its_comments():
    from derive.solvers import triaxial_to_cartesian

    text = own.source(triaxial_to_cartesian, "c")
    assert (
        text.count("// Parameters") == 1
    )  # of the public function, and of no formula that it calls
    assert "// lat, lon : number" in text and "// Returns" in text
    assert ">>>" not in text and "ctx" not in text and "mpmath" not in text
