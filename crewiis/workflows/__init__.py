"""What a scheduler does, a file each. They are the only way into the solvers."""
