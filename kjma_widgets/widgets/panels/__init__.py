"""One file for each panel. A panel turns the state into widgets, and what the user does into calls on the state."""
