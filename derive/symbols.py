"""The symbols that the derivations share. Their names become the names in generated code."""

import sympy as sp

# The shape: semi-axes, squared linear eccentricities (2) and squared eccentricities (37).
ax, ay, b = sp.symbols("ax ay b", positive=True)
Ex2, Ey2, Ee2 = sp.symbols("Ex2 Ey2 Ee2", positive=True)
ex2, ee2 = sp.symbols("ex2 ee2", real=True)
qy, qz = sp.symbols("qy qz", positive=True)  # 1 - ee2 and 1 - ex2
k2, kp2 = sp.symbols("k2 kp2", positive=True)  # Ey2 / Ex2 and Ee2 / Ex2

# A point, its image (x/ax, y/ay, z/b) on the unit sphere, and a tangent d/ds.
x, y, z = sp.symbols("x y z", real=True)
X, Y, Z = sp.symbols("X Y Z", real=True)
dx, dy, dz = sp.symbols("dx dy dz", real=True)

# Angles in radians. Sines and cosines have symbols of their own, so that a caller can supply
# exact values at multiples of 90 degrees.
beta, lam, alpha = sp.symbols("beta lam alpha", real=True)
sb, cb = sp.symbols("sin_beta cos_beta", real=True)
sl, cl = sp.symbols("sin_lam cos_lam", real=True)
sa, ca = sp.symbols("sin_alpha cos_alpha", real=True)

# The paper's named quantities.
B, L, F, H, h, t1, t2 = sp.symbols("B L F H h t1 t2", positive=True)
c1, c0 = sp.symbols("c1 c0", real=True)

AXES = (ax, ay, b)
POINT = sp.Matrix([x, y, z])
UNIT_POINT = sp.Matrix([X, Y, Z])
TANGENT = sp.Matrix([dx, dy, dz])

SINES = {sb: sp.sin(beta), sl: sp.sin(lam), sa: sp.sin(alpha)}
SINES |= {cb: sp.cos(beta), cl: sp.cos(lam), ca: sp.cos(alpha)}


def vector(name: str) -> sp.Matrix:
    """The column (name1, name2, name3) of real symbols."""
    return sp.Matrix(sp.symbols(f"{name}1:4", real=True))
