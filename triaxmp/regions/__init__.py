"""Regions with parts and holes, whose edges are shortest paths or straight on a map."""
