"""`ProgramView`: the maps and profiles that follow from a rate."""
