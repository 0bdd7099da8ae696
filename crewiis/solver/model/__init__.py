"""A month as numbered arrays, and a set of its rules cut down to the pairs that matter."""
