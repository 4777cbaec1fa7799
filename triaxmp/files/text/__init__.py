"""Decoding bytes, and splitting text into lines and cells. Nothing here interprets a cell."""
