"""Figures and the pacing of frames, without a browser."""

import base64
import heapq
import io
import itertools
import threading

import comm
import numpy as np
import pytest
from PIL import Image

from kjma_widgets.widgets.drawing import frames as pacing
from kjma_widgets.widgets.drawing.axes import Genome
from kjma_widgets.widgets.drawing.colours import png_url
from kjma_widgets.widgets.drawing.elements import close_all
from kjma_widgets.widgets.drawing.frames import Frames


def answer(frames, taken, *events, new=False, cost=0):
    """Send what frames.js would."""
    message = {"page": "a", "number": 1, "taken": taken, "held": cost, "cost": cost, "new": new, "batching": True}
    frames._handle_custom_msg(message | {"events": list(events)}, [])


@pytest.fixture
def counted():
    """Paced frames, and what they have called."""
    calls = []
    frames = Frames(
        lambda: calls.append("draw"),
        threading.RLock(),
        paced=True,
        hear=lambda event: calls.append(event["kind"]),
        on_press=lambda: calls.append("pressed"),
    )
    yield frames, calls
    close_all(frames)


def test_a_message_that_crosses_a_closing_is_dropped_without_complaint(counted, caplog):
    frames, _ = counted
    names = frames.model_id, "never-ours"
    close_all(frames)
    for name in names:
        comm.get_comm_manager().comm_msg(None, None, {"content": {"comm_id": name, "data": {}}})
    assert caplog.messages == ["No such comm: never-ours"]


def test_frames_wait_for_a_view_and_for_room_and_the_last_request_is_never_lost(counted):
    frames, calls = counted

    def request():
        thread = threading.Thread(target=lambda: [frames.request() for _ in range(5)])
        thread.start()
        thread.join()
        return len(calls)

    assert request() == 0
    answer(frames, 0, new=True)
    assert len(calls) == 1 and request() == 2
    answer(frames, 1)
    answer(frames, 1)  # The same frame, from a second page.
    assert len(calls) == 3
    answer(frames, 3)
    assert len(calls) == 3
    full = request()
    assert request() == full
    answer(frames, 0, new=True)  # The page was reloaded, and knows nothing of the frames in flight.
    assert len(calls) == full + 1


def test_events_keep_their_order_and_a_press_alone_draws_nothing(counted):
    frames, calls = counted
    answer(frames, 0, {"kind": "press"})
    answer(frames, 0, {"kind": "stroke"}, {"kind": "press"}, {"kind": "stroke"})
    assert calls == ["pressed", "stroke", "pressed", "stroke", "draw"]


@pytest.mark.parametrize(
    ("trip", "kernel", "browser", "least_rate"),
    [(0, 0.01, 0.02, 35), (0.15, 0.01, 0.02, 30), (0.15, 0.2, 0.02, 4.5), (0.15, 0.01, 0.2, 4.5)],
)
def test_the_link_is_kept_full_and_no_queue_builds(monkeypatch, trip, kernel, browser, least_rate):
    """On a simulated clock, with a request always waiting."""
    now, painted, acknowledgements, waits, numbers = 0.0, 0.0, [], [], itertools.count(1)

    def draw():
        nonlocal now, painted
        now += kernel
        arrives = now + trip / 2
        waits.append(max(painted - arrives, 0))
        painted = max(painted, arrives) + browser
        heapq.heappush(acknowledgements, (painted + trip / 2, next(numbers)))
        frames.request()

    monkeypatch.setattr(pacing, "monotonic", lambda: now)
    frames = Frames(draw, threading.RLock(), paced=True)
    answer(frames, 0, new=True)
    while now < 20:
        due, number = heapq.heappop(acknowledgements)
        now = max(now, due)
        waits[number - 1] += now - due
        answer(frames, number, cost=1000 * browser)
    assert len(waits) / now > least_rate and max(waits[20:]) < 1.5 * max(kernel, browser)
    close_all(frames)


def test_zoom_stays_inside_the_genome_and_survives_a_redraw():
    scale = Genome()
    scale.cover((100, 300))
    scale.show(280, 330)
    scale.cover((100, 300))
    assert (scale.min, scale.max) == (250, 300)
    scale.show(200, 200)
    assert (scale.min, scale.max) == (199, 201)
    scale.move(factor=1000)
    assert (scale.min, scale.max, scale.zoomed) == (100, 300, False)
    close_all(scale)


def test_a_wide_picture_keeps_narrow_peaks_with_time_upward():
    field = np.zeros((3, 50_000))
    field[0, 12_345], field[2] = 1, np.nan
    image = Image.open(io.BytesIO(base64.b64decode(png_url("field", field).partition(b",")[2])))
    pixels = np.array(image.convert("RGBA"))
    assert pixels.shape == (3, 2000, 4) and not pixels[0, :, 3].any()
    assert np.flatnonzero(pixels[2, :, 1] > 200).tolist() == [12_345 // 25]
