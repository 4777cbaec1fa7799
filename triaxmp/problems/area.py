"""The area and the perimeter of a region."""

from triaxmp.files.schema import point_fields, schema_of
from triaxmp.geodesic.figures.polygons import polygon
from triaxmp.problems.common.comparison import Solver
from triaxmp.problems.common.declaration import Problem


class Area(Problem):
    """The area and perimeter of polygons whose edges are shortest paths.

    Prints area perimeter. The values are the vertices of one polygon, and a table has one vertex
    in each row, with a blank line or a new label for the next polygon. The area is positive if they
    run counter-clockwise. The input may also be GeoJSON, and then each feature gets its whole area.
    """

    columns = schema_of("lat lon", point_fields)
    results = ("area", "perimeter")
    solver = Solver(polygon)
    has_vertices = True
    flags = ("by",)


PROBLEM = Area()
