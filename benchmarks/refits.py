"""How often a live inversion refits the paper's problem while its inputs move. Run: python benchmarks/refits.py

The baseline is the same widgets with every fit made from scratch. With --browser, a stroke in Chromium moves the truth.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
from ipywidgets import dlink

import kjma_widgets as kjma
from kjma_widgets.widgets.inversion import calls

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests" / "widgets"))

SECONDS, INPUT_HZ, REPEATS = 3, 30, 3
RATE = kjma.examples.two_zones()
MOVES = {  # Each is given the share of the way that the hand has come.
    "the truth": lambda editor, noisy, inversion, share: setattr(
        editor, "value", RATE + 0.02 * np.exp(-(((RATE.x - 30 - 40 * share) / 5) ** 2) - ((RATE.t - 10) / 4) ** 2)
    ),
    "the noise": lambda editor, noisy, inversion, share: setattr(noisy, "noise", 0.03 + 0.1 * share),
    "the prior": lambda editor, noisy, inversion, share: setattr(
        inversion, "prior", kjma.Prior(1e-4, 3, 10 + 15 * share, 10)
    ),
    "v": lambda editor, noisy, inversion, share: setattr(inversion, "v", 1.6 + 0.8 * share),
}


def refits(move):
    """A second, with the drawing of every widget included."""
    widgets = editor, noisy, inversion = kjma.RateEditor(), kjma.Measurement(), kjma.Inversion(live=True)
    dlink((editor, "program"), (noisy, "program"))
    dlink((noisy, "value"), (inversion, "data"))
    while inversion.fit is None:
        time.sleep(0.05)
    fits, start = set(), time.monotonic()
    inversion.observe(lambda change: fits.add(change.new), "fit")
    while (elapsed := time.monotonic() - start) < SECONDS:
        move(*widgets, elapsed / SECONDS)
        time.sleep(max(0.002, start + elapsed + 1 / INPUT_HZ - time.monotonic()))
    count = len(fits)
    for widget in widgets:
        widget.close()
    return count / SECONDS


def in_browser():
    import lab_harness
    from live import DRAG_SECONDS, PAPER, Hand

    count = """() => {
      const image = document.querySelectorAll(".kjma-live .kjma-plot > .bqplot:first-child")[1].querySelector("image");
      const canvas = document.querySelector(".kjma-paint");
      let pictures = 0;
      addEventListener("pointerdown", () => (pictures = 0), true);
      addEventListener("pointerup", (event) => event.target === canvas && (window.fits = pictures), true);
      new MutationObserver(() => pictures++).observe(image, { attributeFilter: ["href"] });
    }"""
    with (
        tempfile.TemporaryDirectory() as folder,
        lab_harness.serve(Path(folder)) as server,
        lab_harness.Relay(server) as relay,
        lab_harness.chromium() as browser,
    ):
        lab = lab_harness.Lab(browser, relay.server, overhear=False)
        lab.open_cells(PAPER)
        hand = Hand(lab)
        lab.page.get_by_label("Live reconstruction").check()
        lab.page.get_by_text("Grey marks").wait_for()
        lab.page.evaluate(count)
        for round_trip in 0, 150:
            relay.round_trip = round_trip / 1000
            runs = [(hand.drag()[1], lab.page.evaluate("fits") / DRAG_SECONDS) for _ in range(1 + REPEATS)]
            canvas, fits = np.median(runs[1:], axis=0)
            print(f"Painting at a {round_trip} ms round trip: {fits:.1f} new fits shown a second, {canvas:.0f} redraws")
        lab.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--browser", action="store_true")
    browser = parser.parse_args().browser
    refits(MOVES["v"])  # Loads the kernels.
    print(f"Refits a second, median of {REPEATS}, with new input {INPUT_HZ} times a second")
    for name, move in MOVES.items():
        runs = []
        for _ in range(REPEATS):
            with mock.patch.object(calls, "refit", lambda model, _, cancel: model.fit(progress=False, cancel=cancel)):
                baseline = refits(move)
            runs.append((refits(move), baseline))
        ours, theirs = np.median(runs, axis=0)
        print(f"Moving {name:10} {ours:5.1f}   baseline {theirs:5.1f}   ratio {ours / theirs:.2f}", flush=True)
    if browser:
        in_browser()


if __name__ == "__main__":
    main()
