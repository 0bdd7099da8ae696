"""What the workflows return."""
