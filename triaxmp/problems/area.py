"""The area and the perimeter of a region."""

from triaxmp.problems.common.comparison import Solver
from triaxmp.problems.common.declaration import Problem
from triaxmp.regions.edge_tasks import AreaByEdges
from triaxmp.regions.polygon import VERTEX_COLUMNS


class Area(Problem):
    """The area and perimeter of polygons.

    Prints the area and the perimeter. Give the latitude and longitude of each vertex of one polygon, or a
    table with one vertex in each row. In a table, a blank line or a change in the name column (see --by)
    starts the next polygon. The area is positive if the vertices run counter-clockwise. The input may also
    be GeoJSON or WKT, and then each feature gets the area of its parts minus that of its holes.
    """

    columns = VERTEX_COLUMNS
    results = ("area", "perimeter")
    solver = Solver(AreaByEdges())
    has_vertices = True
    flags = ("edges", "by")


PROBLEM = Area()
