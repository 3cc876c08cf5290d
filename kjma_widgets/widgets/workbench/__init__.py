"""`Workbench`: the other widgets, linked as four steps."""
