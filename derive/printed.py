"""The paper's formulas as it prints them. Only the proofs use these; no code is generated from them."""

import sympy as sp
from sympy import cos, sign, sin, sqrt

from derive.symbols import alpha, ax, ay, b, beta, c0, c1, dx, dy, dz, lam, t1, t2, vector, x, y, z

Ex, Ey, Ee = sqrt(ax**2 - b**2), sqrt(ay**2 - b**2), sqrt(ax**2 - ay**2)  # (2)
B = Ex**2 * cos(beta) ** 2 + Ee**2 * sin(beta) ** 2  # (6)
L = Ex**2 - Ee**2 * cos(lam) ** 2  # (7)
POSITION = [
    ax / Ex * sqrt(B) * cos(lam),  # (3)
    ay * cos(beta) * sin(lam),  # (4)
    b / Ex * sin(beta) * sqrt(L),  # (5)
]

C1 = x**2 + y**2 + z**2 - (ax**2 + ay**2 + b**2)  # (9)
C0 = ax**2 * ay**2 + ax**2 * b**2 + ay**2 * b**2  # (10)
C0 -= (ay**2 + b**2) * x**2 + (ax**2 + b**2) * y**2 + (ax**2 + ay**2) * z**2
LARGER_ROOT = (-c1 + sqrt(c1**2 - 4 * c0)) / 2  # (12)
SMALLER_ROOT = c0 / LARGER_ROOT  # (11)
T1 = ay**2 * sin(beta) ** 2 + b**2 * cos(beta) ** 2  # (13)
T2 = ax**2 * sin(lam) ** 2 + ay**2 * cos(lam) ** 2  # (14)
TAN_BETA = sqrt((t1 - b**2) / (ay**2 - t1))  # (15)
TAN_LAM = sqrt((t2 - ay**2) / (ax**2 - t2))  # (16)

JACOBIAN = [  # row by row
    -ax * Ey**2 / (2 * Ex) * sin(2 * beta) / sqrt(B) * cos(lam),  # (22)
    -ax / Ex * sqrt(B) * sin(lam),  # (25)
    -ay * sin(beta) * sin(lam),  # (23)
    ay * cos(beta) * cos(lam),  # (26)
    b / Ex * cos(beta) * sqrt(L),  # (24)
    b * Ee**2 / (2 * Ex) * sin(beta) * sin(2 * lam) / sqrt(L),  # (27)
]

ex2, ee2 = (ax**2 - b**2) / ax**2, (ax**2 - ay**2) / ax**2  # (37)
S = x**2 + y**2 / (1 - ee2) + z**2 / (1 - ex2) - ax**2  # (36)
H = x**2 + y**2 / (1 - ee2) ** 2 + z**2 / (1 - ex2) ** 2  # (43)
h = dx**2 + dy**2 / (1 - ee2) + dz**2 / (1 - ex2)  # (44)
m = h / (2 * H)  # (42)
_ACCELERATION = [-h / H * x, -h / H * y / (1 - ee2), -h / H * z / (1 - ex2)]  # (54)-(56)
RIGHT_HAND_SIDE = [dx, dy, dz, *_ACCELERATION]  # (51)-(56)
NORMAL = [x / sqrt(H), y / ((1 - ee2) * sqrt(H)), z / ((1 - ex2) * sqrt(H))]  # (58)

F = Ey**2 * cos(beta) ** 2 + Ee**2 * sin(lam) ** 2  # (62)
P_ELLIPSOIDAL = [
    -sqrt(L / (F * T2)) * ax / Ex * sqrt(B) * sin(lam),  # (59)
    sqrt(L / (F * T2)) * ay * cos(beta) * cos(lam),  # (60)
    1 / sqrt(F * T2) * b * Ee**2 / (2 * Ex) * sin(beta) * sin(2 * lam),  # (61)
]

_B = Ex**2 / Ey**2 * (ay**2 - t1) + Ee**2 / Ey**2 * (t1 - b**2)  # (66)
_L, _F = t2 - b**2, t2 - t1  # (67), (68)
_SIGNS = sign(x) * sign(y) * sign(z)
_SIZE = sqrt(_L / (_F * t2))
_GAPS = (t1 - b**2) * (t2 - ay**2) * (ax**2 - t2)
P_CARTESIAN = [
    -sign(y) * _SIZE * ax / (Ex * Ee) * sqrt(_B) * sqrt(t2 - ay**2),  # (63)
    sign(x) * _SIZE * ay / (Ey * Ee) * sqrt((ay**2 - t1) * (ax**2 - t2)),  # (64)
    _SIGNS / sqrt(_F * t2) * b / (Ex * Ey) * sqrt(_GAPS),  # (65)
]
P_OBLATE = [-sin(lam), cos(lam), sp.S.Zero]  # (69)
P_OBLATE_CARTESIAN = [-y / sqrt(x**2 + y**2), x / sqrt(x**2 + y**2), sp.S.Zero]  # (70)

(n1, n2, n3), (p1, p2, p3) = vector("n"), vector("p")
Q_VECTOR = [n2 * p3 - n3 * p2, n3 * p1 - n1 * p3, n1 * p2 - n2 * p1]  # (71)-(73)
q1, q2, q3 = vector("q")
HEADING = vector("p") * sin(alpha) + vector("q") * cos(alpha)  # (57), (74)-(76)
AZIMUTH_COMPONENTS = [p1 * dx + p2 * dy + p3 * dz, q1 * dx + q2 * dy + q3 * dz]  # (78)-(79)

# (80)
LIOUVILLE = Ey**2 * cos(beta) ** 2 * sin(alpha) ** 2 - Ee**2 * sin(lam) ** 2 * cos(alpha) ** 2
LIOUVILLE_CARTESIAN = ay**2 - (t1 * sin(alpha) ** 2 + t2 * cos(alpha) ** 2)  # (81)
