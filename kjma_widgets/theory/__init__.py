"""Rate to program: the forward theory."""
