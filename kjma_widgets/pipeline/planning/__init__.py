"""Planning an experiment: what a fit to it would show, before it is done."""
