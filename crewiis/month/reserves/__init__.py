"""Days on call for reserves: who is counted together, what is needed, and the month to solve."""
