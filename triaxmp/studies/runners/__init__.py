"""How a method is run: with ``ctx``, natively, as a program, or from a private copy of its source.

``base`` has the contract of a runner, and ``choice`` picks the one for a method and a precision.
"""
