"""Points of the surface and of space, in every coordinate system."""
