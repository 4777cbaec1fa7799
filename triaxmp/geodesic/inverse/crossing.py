"""Where a geodesic first crosses the target's latitude going north. An eigenfunction marks the place."""

from triaxmp.coordinates.surface import ellipsoidal_sines
from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.flow.steps import Eigenfunction, Flow, Node
from triaxmp.geodesic.inverse.aim import Aim
from triaxmp.geodesic.inverse.shooting import Shot, closest_approach, flow_from
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import dot, product, unit

_CROSSING = 2  # the index of its eigenfunction, after the two that every shot has
_MAX_STEPS = 100_000  # far more than half a circuit of the most slender shape takes


def _crossing_eigenfunction(aim: Aim, flow: Flow) -> Eigenfunction:
    """Of the Lax matrix's two eigenvectors at β1, the one that vanishes going north."""
    pair = aim.pair
    weight, *weights = aim.latitude_weights(1)
    if (pair.start[0] == -90 and pair.opposite_latitudes) or pair.on_equator:
        return Eigenfunction(weight, 0, 1)
    g1, g2, g3, constant = weights
    R, V, T = formulas.lax_matrix(*flow.origin.state, g1, g2, g3, constant, None)
    if abs(pair.start[0]) == abs(pair.target[0]):
        R = R - R  # the start is on the line itself, which round-off must not hide
    root = aim.arithmetic.ctx.sqrt(abs(formulas.lax_discriminant(R, V, T, None)))
    root = root if pair.target[0] > 0 else -root
    forms = formulas.lax_eigenvectors(R, V, T, root, None)
    value, rate = forms[:2] if V * root >= 0 else forms[2:]  # the one without cancellation
    if not value:
        return Eigenfunction(weight, 0, 1)
    return Eigenfunction(weight, value, rate) if value > 0 else Eigenfunction(weight, -value, -rate)


def probe(aim: Aim, azimuth: Number) -> tuple[Number, Shot | None]:
    """The longitude where an azimuth first crosses β1 going north, and its shot."""
    ctx = aim.arithmetic.ctx
    flow = flow_from(aim, azimuth)
    flow.carry(_crossing_eigenfunction(aim, flow))
    nodes = [flow.origin]
    stride = flow.stride(aim.arithmetic.real(flow.comfortable_step()))
    while not nodes[-1].eigenfunctions[_CROSSING].zeros:
        nodes.append(flow.advance(nodes[-1], stride))
        if len(nodes) > _MAX_STEPS:
            raise ArithmeticError("the geodesic does not cross the latitude of the target")
    node = flow.to_zero(
        min(nodes[-2:], key=lambda n: abs(n.eigenfunctions[_CROSSING].value)), _CROSSING
    )
    position, tangent = flow.position_and_tangent(node)
    (_, _, sine, cosine), _ = ellipsoidal_sines(aim.shape, aim.on_sphere(position), ctx)
    if aim.pair.target[0] == 90:  # on the arc itself, the side is the one it came from
        sine = abs(sine) if tangent[1] < 0 else -abs(sine)

    # A grazing geodesic can pass the target far from where it crosses the target's latitude.
    goal = aim.on_sphere(aim.target.position)

    def nearness(candidate: Node) -> Number:
        return dot(unit(product(candidate.state[:3], aim.shape.axes), ctx), goal)

    nearest = max([node, *nodes[1:]], key=nearness)
    return ctx.atan2(sine, cosine), closest_approach(aim, flow, nearest, azimuth)
