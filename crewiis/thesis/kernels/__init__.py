"""The compiled tabu search of the pair level."""
