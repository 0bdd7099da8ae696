"""The solvers for months."""
