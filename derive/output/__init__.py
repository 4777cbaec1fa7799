"""Printers: from derived formulas to Python, other languages and the formula page."""
