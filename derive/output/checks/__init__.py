"""The test vectors of the stand-alone solvers, and for each language a program that checks them."""
