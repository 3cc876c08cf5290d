"""Many chromosomes: shared settings and the output folder."""
