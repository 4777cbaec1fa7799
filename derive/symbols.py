"""The symbols that the derivations share. Their names become the names in generated code."""

import sympy as sp

#: The major semi-axis, along x.
ax = sp.Symbol("ax", positive=True)
#: The middle semi-axis, along y.
ay = sp.Symbol("ay", positive=True)
#: The minor semi-axis, along z.
b = sp.Symbol("b", positive=True)
#: The squared linear eccentricity ax² - b², Eq. (2).
Ex2 = sp.Symbol("Ex2", positive=True)
#: The squared linear eccentricity ay² - b², Eq. (2).
Ey2 = sp.Symbol("Ey2", positive=True)
#: The squared linear eccentricity ax² - ay², Eq. (2).
Ee2 = sp.Symbol("Ee2", positive=True)
#: The squared eccentricity Ex2/ax², Eq. (37).
ex2 = sp.Symbol("ex2", real=True)
#: The squared eccentricity Ee2/ax², Eq. (37).
ee2 = sp.Symbol("ee2", real=True)
#: The squared axis ratio (ay/ax)², which is 1 - ee2.
qy = sp.Symbol("qy", positive=True)
#: The squared axis ratio (b/ax)², which is 1 - ex2.
qz = sp.Symbol("qz", positive=True)
#: The shape parameter k² = Ey2/Ex2.
k2 = sp.Symbol("k2", positive=True)
#: The shape parameter k'² = Ee2/Ex2.
kp2 = sp.Symbol("kp2", positive=True)

#: A Cartesian coordinate of the point.
x, y, z = sp.symbols("x y z", real=True)
#: A coordinate of (x/ax, y/ay, z/b), the image of the point on the unit sphere.
X, Y, Z = sp.symbols("X Y Z", real=True)
#: A component of the unit tangent, the derivative of the point by the arc length.
dx, dy, dz = sp.symbols("dx dy dz", real=True)

#: The ellipsoidal latitude β, in radians.
beta = sp.Symbol("beta", real=True)
#: The ellipsoidal longitude λ, in radians.
lam = sp.Symbol("lam", real=True)
#: The azimuth α, in radians.
alpha = sp.Symbol("alpha", real=True)

# Sines and cosines have symbols of their own, so that a caller can supply exact values at
# multiples of 90 degrees.

#: The sine (sb) or the cosine (cb) of β.
sb, cb = sp.symbols("sin_beta cos_beta", real=True)
#: The sine (sl) or the cosine (cl) of λ.
sl, cl = sp.symbols("sin_lam cos_lam", real=True)
#: The sine (sa) or the cosine (ca) of α.
sa, ca = sp.symbols("sin_alpha cos_alpha", real=True)

#: A quantity under a square root in the coordinates, Eqs. (6)-(7).
B, L = sp.symbols("B L", positive=True)
#: A root of Eq. (8). The smaller one is t1.
t1, t2 = sp.symbols("t1 t2", positive=True)
#: A coefficient of Eq. (8), t² + c1 t + c0 = 0.
c1, c0 = sp.symbols("c1 c0", real=True)
#: t2 - t1, Eq. (62), which vanishes at the umbilics.
F = sp.Symbol("F", positive=True)
#: x² + y²/qy² + z²/qz², Eq. (43).
H = sp.Symbol("H", positive=True)
#: dx² + dy²/qy + dz²/qz, Eq. (44).
h = sp.Symbol("h", positive=True)

#: The three semi-axes, for the arguments of a formula.
AXES = (ax, ay, b)
#: The column (x, y, z).
POINT = sp.Matrix([x, y, z])
#: The column (X, Y, Z).
UNIT_POINT = sp.Matrix([X, Y, Z])
#: The column (dx, dy, dz).
TANGENT = sp.Matrix([dx, dy, dz])

#: The definitions of the sines and cosines, for the ``where`` of a formula.
SINES = {sb: sp.sin(beta), sl: sp.sin(lam), sa: sp.sin(alpha)}
SINES |= {cb: sp.cos(beta), cl: sp.cos(lam), ca: sp.cos(alpha)}


def vector(name: str) -> sp.Matrix:
    """The column (name1, name2, name3) of real symbols."""
    return sp.Matrix(sp.symbols(f"{name}1:4", real=True))
