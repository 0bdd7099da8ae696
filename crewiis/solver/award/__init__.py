"""The seniority award: a loop over the `Solver`, and the sharing out of its time."""
