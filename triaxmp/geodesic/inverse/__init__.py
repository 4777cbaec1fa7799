"""The inverse problem: special pairs, shooting, the bracket and the refinement."""
