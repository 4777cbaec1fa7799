"""The numbers that a studied method computes with.

An *arithmetic* carries out each operation: it rounds it, and may trace or disturb it. The values that
it works on are *payloads*. A method sees them wrapped in numbers that behave as it expects: like
mpmath's (``rounded``), like Python's floats (``floats``), or like NumPy's (``numpy_numbers``).
"""
