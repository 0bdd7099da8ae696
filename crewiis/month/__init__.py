"""A month, its rules and the roster checker. No solver, no Qt."""
