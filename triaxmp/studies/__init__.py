"""Long work built on the solvers: the paper's tables, sweeps, grading, plots and the batch runner."""
