"""`Planner`: what an experiment would show, before it is done."""
