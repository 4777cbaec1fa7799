"""Print a formula as LaTeX, with the symbol that each name in the code stands for."""

import re

import sympy as sp

from derive.formula import Formula

_GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa mu nu xi rho sigma tau phi chi psi omega Lambda"
# A name that ends in digits takes them as its index.
_SYMBOLS = {
    **{name: f"\\{name}" for name in _GREEK.split()},
    **{f"{name}2": f"{{{name[0]}_{name[1]}^2}}" for name in "Ex Ey Ee ex ee ax ay".split()},
    **{f"{name}2": f"{{{name}^2}}" for name in "xyzbk"},
    **{f"d{name}": f"{name}'" for name in "xyz"},
    **{f"dd{name}": f"{name}''" for name in "xyz"},
    **{name: f"{name[0]}_{name[1]}" for name in "ax ay qy qz gy gz Hy Hz".split()},
    **{f"root_{name}": rf"{{\sqrt{{{name}}}}}" for name in "FGJ"},
    **{f"{name}_above": f"{name}_h" for name in "xyz"},
    **{f"d{name}": rf"\{name}'" for name in ("alpha", "beta")},
    "ddbeta": r"\beta''",
    "dlam": r"\lambda'",
    "ddlam": r"\lambda''",
    **{f"Gamma{k}_{ij}": rf"\Gamma^{k}_{{{ij}}}" for k in "12" for ij in ("11", "12", "22")},
    "Lambda_k": r"\Lambda_k",
    "lam": r"\lambda",
    "lat": r"\varphi",
    "lon": r"\ell",
    "height": r"\eta",
    "e2": "{e^2}",
    "level2": "{L^2}",
    "factor": "f",
    "rest": "R",
    "weight": r"\omega",
    "pace": "p",
    "kp2": "{k'^2}",
    "rho2": r"{\rho^2}",
    "rho_rate": r"(\rho\dot\rho)",
    "du": r"\dot{u}",
    "Lambda_rate": r"\dot\Lambda",
    "mu_re": r"\mu_r",
    "mu_im": r"\mu_i",
    "Bn": r"\bar{B}",
    "Ln": r"\bar{L}",
    "axis_sum": r"\Sigma_1",
    "axis_products": r"\Sigma_2",
    "bend": r"\kappa",
    "centre": "w_c",
    "constant": "g_0",
    "cosine": r"c_\theta",
    "sine": r"s_\theta",
    "cubic": "y_w",
    "lift": "S",
    "line": "Y",
    "monic": r"\varkappa",
    "offset": "X_w",
    "other": "O",
    "pair": "U",
    "pair_w": "U_w",
    "point": "X",
    "right": "z",
    "scale": r"\varsigma",
    "shifted": "C_c",
    "det": r"\Delta",
    "dl": r"\delta\ell",
    "d_beta": r"\delta\beta",
    "d_lam": r"\delta\lambda",
    "drift": r"\epsilon",
    "energy": r"\mathcal{E}",
    "excess": r"\varepsilon",
    "frequency": r"\omega",
    "gap": r"\Delta",
    "jacobi_weight": "w_J",
    "lean": r"\nu",
    "length": r"\Delta s",
    "minor": r"\tilde{b}",
    "normal": "N",
    "north": "t",
    "pole": "p",
    "pull": "P",
    "quotient": "b_k",
    "rate": "r",
    "ray": "r",
    "root_gap": r"\xi_{-}",
    "root_sum": r"\xi_{+}",
    "size": r"\lVert n \rVert",
    "slope": "f'",
    "step": r"\Delta",
    "normal_part": r"\sigma",
    "eta_rate": r"{\eta'}",
    "time_rate": r"{\tau'}",
    "turn": r"{r'}",
    "value": "f",
    "variance": r"{\hat\sigma_0^2}",
}


def symbol_for(name: str) -> str:
    r"""A name as a LaTeX symbol.

    >>> symbol_for("new_n1"), symbol_for("cos_beta_squared")
    ('\\tilde{n}_{1}', '{(\\cos \\beta)^2}')
    """
    if name in _SYMBOLS or len(name) == 1:
        return _SYMBOLS.get(name, name)
    if match := re.fullmatch(r"(\w*[^\W\d])(\d+)", name):
        stem = symbol_for(match[1])
        return f"{{{stem}}}_{{{match[2]}}}" if "_" in stem else f"{stem}_{{{match[2]}}}"
    for pattern, form in (
        (r"(\w+)_squared", "{{{}^2}}"),
        (r"sin_(\w+)", r"(\sin {})"),
        (r"cos_(\w+)", r"(\cos {})"),
        (r"new_(\w+)", r"\tilde{{{}}}"),
        (r"true_(\w+)", r"\hat{{{}}}"),
        (r"([xyz])_(beta|lam)", r"\partial_{{{1}}}{0}"),
        (r"([A-Za-z])_([a-z])", "{}_{}"),
    ):
        if match := re.fullmatch(pattern, name):
            return form.format(*map(symbol_for, match.groups()))
    return r"\mathrm{" + name.replace("_", r"\_") + "}"


def latex(formula: Formula) -> str:
    """The named quantities and the results, without the generated temporaries."""
    sines = {name: value for name, value in formula.steps() if isinstance(value, sp.sin | sp.cos)}
    equations = [(str(name), value) for name, value in formula.steps() if name not in sines]
    equations += [(name, value) for name, value in formula.results.items() if str(value) != name]
    lines = []
    for name, value in equations:
        value = sp.sympify(value).xreplace(sines)
        names = {symbol: symbol_for(symbol.name) for symbol in value.free_symbols}
        # Braces keep a power off an index or a dot.
        names |= {s: f"{{{text}}}" for s, text in names.items() if not text.lstrip("\\").isalnum()}
        text = sp.latex(value, symbol_names=names, order="none" if formula.as_grouped else None)
        lines.append(f"{symbol_for(name)} &= {text}")
    return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}\n"
