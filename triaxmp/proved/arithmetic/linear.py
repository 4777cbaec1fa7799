"""Linear equations e' = A(t) e on 0 ≤ t ≤ 1, and sets of vectors carried along by their solutions.

Sizes are in the maximum norm.
"""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly

from triaxmp.proved.arithmetic.balls import ONE, ZERO, largest, within
from triaxmp.proved.arithmetic.taylor_models import size


def column(values: Sequence[arb]) -> arb_mat:
    return arb_mat(len(values), 1, values)


def diagonal(values: Sequence[arb]) -> arb_mat:
    matrix = arb_mat(len(values), len(values))
    for index, value in enumerate(values):
        matrix[index, index] = value
    return matrix


def _total(entries: Sequence[arb]) -> arb:
    """A quick upper bound on a matrix's norm."""
    return sum(map(abs, entries), ZERO)


def norm(rows: Sequence[Sequence[arb_poly]]) -> arb:
    """An upper bound on that of A(t). By Gronwall's inequality, no solution grows by more than its exp."""
    return largest(sum(map(size, row), ZERO) for row in rows)


def transfer(rows: Sequence[Sequence[arb_poly]], terms: int, growth: arb) -> arb_mat:
    """Holds the matrix that takes e(0) to e(1), for every A(t) in these models of so many terms.

    It is the Taylor polynomial Y for the models' midpoints, give or take ``growth`` times the defect
    Y' - AY. That consists of the products that Y has no term for, and of the models' radii.
    """
    count = len(rows)
    entries = [entry for row in rows for entry in row]
    padded = [[*entry.coeffs(), *[ZERO] * (terms - len(entry))] for entry in entries]
    given = [arb_mat(count, count, term).mid() for term in zip(*padded, strict=True)]
    solution = [diagonal([ONE] * count)]
    for k in range(1, terms + 1):
        solution.append(sum(map(mul, given, reversed(solution)), arb_mat(count, count)) / k)
    sizes, own = (arb_poly([_total(m.entries()) for m in series]) for series in (given, solution))
    radii = sum((term.rad() for entry in padded for term in entry), ZERO)
    remainder = within(growth * (size((sizes * own).right_shift(terms)) + radii * size(own)))
    return sum(solution, arb_mat(count, count, [remainder] * count**2))


def _orthogonal(matrix: arb_mat) -> arb_mat:
    """Gram and Schmidt's basis for the columns. Any invertible matrix would do for the proof."""
    basis: list[arb_mat] = []
    for vector in map(column, matrix.mid().transpose().tolist()):
        for unit in basis:
            vector -= unit * (unit.transpose() * vector)
        vector = vector.mid()
        basis.append((vector / (vector.transpose() * vector)[0, 0].sqrt()).mid())
    return arb_mat([unit.entries() for unit in basis]).transpose()


class Parallelepiped(NamedTuple):
    """The vectors centre + frame·spread, with an exact centre and frame.

    Boxes along fixed axes would widen by a factor at every step. This frame turns with the flow
    instead, which is Lohner's method.
    """

    centre: arb_mat
    frame: arb_mat
    coefficients: arb_mat

    @classmethod
    def around(cls, balls: Sequence[arb]) -> "Parallelepiped":
        vector = column(balls)
        return cls(vector.mid(), diagonal([ONE] * len(balls)), vector - vector.mid())

    def offsets(self) -> arb_mat:
        return self.frame * self.coefficients

    def balls(self) -> list[arb]:
        return list((self.centre + self.offsets()).entries())

    def mapped(self, image: arb_mat, matrix: arb_mat) -> "Parallelepiped":
        """Holds image + matrix·(v - centre) for all its vectors v."""
        turned = matrix * self.frame
        frame = _orthogonal(turned)
        inverse = frame.solve(diagonal([ONE] * frame.nrows()), nonstop=True)
        coefficients = (inverse * turned) * self.coefficients + inverse * (image - image.mid())
        return Parallelepiped(image.mid(), frame, coefficients)
