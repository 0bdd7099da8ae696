"""Irreducible infeasible subsets over an oracle; knows neither crews nor clauses."""
