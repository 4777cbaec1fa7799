"""The reference solvers for geodesics. docs/accuracy.md explains the method."""
