"""From `kjma lab` with no kernel compiled to the first fit, in Chromium, for a user who paints for a while first.

The baseline is the same server without the background compilation.
"""

import sys
import tempfile
import time
from pathlib import Path

import common

sys.path.append(str(common.HERE.parent / "tests" / "widgets"))

import lab_harness
from playwright.sync_api import expect

PAINTING = 30  # Seconds.
WITHOUT = "import contextlib, kjma_widgets.cli.lab as lab; lab.compiling_ahead = contextlib.nullcontext; "


def wait_for_fit(launch):
    with tempfile.TemporaryDirectory() as folder, lab_harness.chromium() as browser:
        began = time.monotonic()
        with lab_harness.serve(Path(folder), launch, NUMBA_CACHE_DIR=folder) as server:
            (lab := lab_harness.Lab(browser, server, overhear=False)).open_tutorial()
            shown, said = time.monotonic() - began, lab.page.locator(".kjma-compiling").all_text_contents()
            lab.page.wait_for_timeout(1000 * PAINTING)
            began = time.monotonic()
            for text in "Measure", "Add noise", "Infer", "Fit":
                lab.button(text).click()
            expect(lab.page.locator(".kjma-infer .kjma-stack")).to_contain_text("Grey marks")
            print(
                f"The workbench shows after {shown:.0f} s, and the fit takes {time.monotonic() - began:.1f} s.", *said
            )
            return time.monotonic() - began


if __name__ == "__main__":
    ahead, without = (wait_for_fit(start + lab_harness.KJMA_LAB) for start in ("", WITHOUT))
    print(f"The wait for the fit is {ahead / without:.2f} of the baseline's.")
