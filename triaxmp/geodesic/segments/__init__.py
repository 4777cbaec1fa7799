"""Areas of polygons, crossings of paths, and nearest points. Lengths have ax = 1 here."""
