"""Exact steps along one geodesic, in floats or gmpy2 numbers."""
