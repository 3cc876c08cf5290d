"""`PriorEditor`: the prior's hyperparameters, and draws from it."""
