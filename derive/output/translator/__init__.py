"""One translator from a Python ``ctx`` method to the typed code that every printer takes.

``source`` finds a function's text, ``expressions``, ``calls`` and ``statements`` read it, and ``library``
collects the functions, records and constants that it needs. ``code`` is what they produce.
"""
