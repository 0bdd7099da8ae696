"""The case, its history, the jobs and the selection. No widgets."""
