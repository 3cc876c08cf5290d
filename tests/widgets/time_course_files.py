"""Small wig files of copy numbers, on chromosomes of 100 and 60 kb."""

import kjma_widgets as kjma

TIMES = 15, 25, 35, 50


def write_wigs(folder, names=None):
    data = kjma.observe(kjma.forward(kjma.examples.two_zones()), TIMES, noise=0.03, seed=0)
    paths = [folder / name for name in names or [f"wt_{time}min.wig" for time in TIMES]]
    for path, row in zip(paths, 2 - data.unreplicated.values, strict=True):
        lines = []
        for chromosome, bins in ("chrI", 100), ("chrII", 60):
            lines += [f"fixedStep chrom={chromosome} start=1 step=1000 span=1000", *(f"{v:.4f}" for v in row[:bins])]
        path.write_text("\n".join(lines) + "\n")
    return paths
