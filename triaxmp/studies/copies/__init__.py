"""Private copies of a function's source, in which floats have the precision of a study.

``rewriting`` changes the syntax where Python would make a double by itself, and ``operators`` has what
it calls instead. ``modules`` imports whole modules privately. A script or a notebook cannot be run again,
so ``planning`` picks the statements that the function depends on, and makes a ``recipe`` of them.
"""
