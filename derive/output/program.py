"""Turn a formula into straight-line code with its common subexpressions named."""

import keyword
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import sympy as sp

from derive.formula import Formula, Step

_LONGEST_CHAIN = 40
_RESERVED = ("ctx", "abs", "I")


@dataclass(frozen=True)
class Program:
    """Assignments in order, and the symbols to return."""

    steps: list[Step]
    results: list[sp.Symbol]


def is_complex(expression: sp.Expr) -> bool:
    """Whether an expression is complex: it holds a complex symbol outside re, im and abs."""
    if expression.is_Symbol:
        return not expression.is_real
    if isinstance(expression, sp.re | sp.im | sp.Abs):
        return False
    return any(is_complex(argument) for argument in expression.args)


def _symbol_for(name: str, value: sp.Expr) -> sp.Symbol:
    return sp.Symbol(name) if is_complex(value) else sp.Symbol(name, real=True)


def _name_powers(steps: list[Step]) -> list[Step]:
    """Name the square or square root of a symbol before its first use."""
    names: dict[sp.Expr, sp.Symbol] = {}
    ordered: list[Step] = []
    for target, value in steps:
        replacements = {}
        for power in sorted(value.atoms(sp.Pow), key=str):
            size = abs(power.exp)
            if not power.base.is_Symbol or size not in (2, sp.S.Half) or value == power.base**size:
                continue
            key = power.base**size
            if key not in names:
                name = f"{power.base}_sq" if size == 2 else f"sqrt_{power.base}"
                names[key] = _symbol_for(name, key)
                ordered.append((names[key], key))
            replacements[power] = names[key] ** sp.sign(power.exp)
        ordered.append((target, value.xreplace(replacements)))
    return ordered


def _name_repeats(steps: list[Step]) -> list[Step]:
    """SymPy's elimination of common subexpressions, each placed before its first use."""
    found, values = sp.cse([value for _, value in steps], symbols=sp.numbered_symbols(cls=sp.Dummy))
    numbers = count(1)
    pending = dict(found)
    renamed = {}
    ordered: list[Step] = []

    def resolve(value: sp.Expr) -> sp.Expr:
        for symbol, _ in found:
            if symbol in pending and value.has(symbol):
                definition = resolve(pending.pop(symbol))
                # A bare sign or reciprocal saves nothing, and a reciprocal adds a rounding.
                if (-definition).is_Symbol or (1 / definition).is_Symbol:
                    renamed[symbol] = definition
                else:
                    renamed[symbol] = _symbol_for(f"common{next(numbers)}", definition)
                    ordered.append((renamed[symbol], definition))
        return value.xreplace(renamed)

    for (target, _), value in zip(steps, values, strict=True):
        if value in pending:  # the quantity has a better name than a number
            renamed[value] = target
            value = pending.pop(value)
        resolved = resolve(value)
        ordered.append((target, resolved))
    return ordered


def _drop_aliases(steps: list[Step], results: list[sp.Symbol]) -> list[Step]:
    """Leave out the steps that only give a second name to a quantity."""
    aliases: dict[sp.Symbol, sp.Expr] = {}
    kept = []
    for target, value in steps:
        value = value.xreplace(aliases)
        if value.is_Symbol and target not in results:
            aliases[target] = value
        else:
            kept.append((target, value))
    return kept


def _results(formula: Formula) -> Iterator[Step]:
    for name, value in formula.results.items():
        value = sp.sympify(value)
        yield (value if value.is_Symbol and value.name == name else _symbol_for(name, value)), value


def _name_long_chains(steps: list[Step]) -> list[Step]:
    """Cut very long sums and products, which compilers and Python's own parser cannot nest."""
    ordered: list[Step] = []

    def cut(chain: sp.Expr) -> sp.Expr:
        while len(chain.args) > _LONGEST_CHAIN:
            head = chain.func(*chain.args[-_LONGEST_CHAIN:])
            ordered.append((_symbol_for(f"chain{len(ordered)}", head), head))
            chain = chain.func(ordered[-1][0], *chain.args[:-_LONGEST_CHAIN])
        return chain

    for target, value in steps:
        value = value.replace(lambda part: len(part.args) > _LONGEST_CHAIN, cut)
        ordered.append((target, value))
    return ordered


def with_exact_constants(formula: Formula) -> Formula:
    """The formula with a factor 1 of the working type wherever integers alone would be divided."""
    one = sp.Symbol("one", positive=True)

    def exact(part: sp.Expr) -> sp.Expr:
        if part.is_Rational:
            return part if part.is_Integer else part * one
        if part.is_Pow and not part.base.is_Rational:
            return exact(part.base) ** part.exp
        if isinstance(part, sp.sign):
            return one * sp.sign(exact(part.args[0]))
        if part.is_Mul and not all(f.is_Rational or f.has(sp.sign) for f in part.args):
            factors = [f if f.is_Rational or f.func is sp.sign else exact(f) for f in part.args]
        else:
            factors = [f if part.is_Mul and f.is_Rational else exact(f) for f in part.args]
        return part if part.is_Pow or tuple(factors) == part.args else part.func(*factors)

    results = {name: exact(sp.sympify(value)) for name, value in formula.results.items()}
    where = {name: exact(sp.sympify(value)) for name, value in formula.steps()}
    return replace(formula, results=results, where=where | {one: sp.S.One})


def compile_formula(formula: Formula) -> Program:
    results = list(_results(formula))
    steps = formula.steps() + [(name, value) for name, value in results if name != value]
    if not formula.as_grouped:
        steps = _drop_aliases(_name_repeats(_name_powers(steps)), [name for name, _ in results])
        steps = _name_long_chains(steps)
    names = [str(symbol) for symbol in (*formula.arguments, *(target for target, _ in steps))]
    if len(set(names)) < len(names):
        raise ValueError(f"{formula.name}: a name is used for two quantities")
    for name in (formula.name, *names):
        is_taken = keyword.iskeyword(name) or name in _RESERVED
        if is_taken or not (name.isidentifier() and name.isascii()):
            raise ValueError(f"{formula.name}: {name!r} cannot be a name in code")
    if any(value.has(sp.Float) for _, value in steps):
        raise ValueError(f"{formula.name}: a float would limit the precision; use sympy.Rational")
    return Program(steps, [name for name, _ in results])
