"""Where named ellipsoids come from: the built-in table, SPICE kernels and reference systems."""
