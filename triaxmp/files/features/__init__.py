"""Polygons as files and objects give them: GeoJSON, WKT, and tables of vertices."""
