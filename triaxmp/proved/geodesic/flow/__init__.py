"""Integration steps along one geodesic, each with a rigorous bound on its error."""
