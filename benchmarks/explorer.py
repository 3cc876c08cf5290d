"""How soon the explorer opens and answers a pan, in Chromium against JupyterLab.

Usage: python benchmarks/explorer.py FOLDER CHROMOSOME. The baseline is `GenomeResult.plot` of the same views, as PNG.
"""

import io
import sys
import tempfile
import time
from pathlib import Path

import common
import numpy as np

import kjma_widgets as kjma

sys.path.append(str(common.HERE.parent / "tests" / "widgets"))

import lab_harness

# From a click until the frame with the new stretch's data has been painted.
PRESS = """(text) => new Promise((resolve) => {
  const frame = () => document.querySelector(".kjma [data-frame]").dataset.frame;
  const [before, began] = [frame(), performance.now()];
  const look = () => (frame() === before ? setTimeout(look, 2) : resolve(performance.now() - began));
  [...document.querySelectorAll(".kjma button")].find((button) => button.textContent === text).click();
  look();
})"""


def main(folder, chrom):
    result = kjma.load(folder)
    with (
        tempfile.TemporaryDirectory() as own,
        lab_harness.serve(Path(own)) as server,
        lab_harness.chromium() as browser,
    ):
        lab = lab_harness.Lab(browser, server, (1366, 1100), overhear=False)
        lab.open_cells(f"import kjma_widgets as kjma\nkjma.Explorer({folder!r}, region={chrom!r})", wait=False)
        began = time.monotonic()
        lab.until(lambda: len(lab.curves(".kjma-tracks > .kjma-track")) > 3)
        print(f"It opens in {time.monotonic() - began:.1f} s, imports included.")
        for _ in range(3):
            for _ in range(2):
                lab.page.wait_for_timeout(1000)
                lab.page.evaluate(PRESS, "Zoom in")
            pans = []
            for text in ["Right ›", "‹ Left"] * 6:
                lab.page.wait_for_timeout(500)
                pans.append(lab.page.evaluate(PRESS, text))
            region = lab.page.get_by_label("Go to").input_value()
            static = 1000 * common.seconds(lambda region=region: result.plot(region).savefig(io.BytesIO()))
            pan = np.median(pans)
            print(
                f"{region}: a pan takes {pan:.0f} ms (at worst {max(pans):.0f}), {pan / static:.2f} of a static figure."
            )


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).resolve()), sys.argv[2])
