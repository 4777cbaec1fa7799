"""Reading and writing tables. No number passes through a float. docs/files.md lists the rules.

The modules share these terms:

field
    An input that a problem needs, such as beta0 or s.
cell
    The text of one column in one row.
title
    The name of a column, after a row of units or ``--columns`` has amended it.
part
    A column that completes another: the minutes, seconds or hemisphere of an angle, or a unit.
carried column
    A column that is no field, such as the name of a site. It is copied to the output.
note
    A warning for the user, which does not stop the reading.
"""
