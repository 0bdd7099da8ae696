"""The window. `state` holds the case and its jobs; the other packages only show them."""
