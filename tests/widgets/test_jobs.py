"""Background jobs."""

import logging
import threading

import pytest

from kjma_widgets.widgets.jobs import Job, Pace, Status


def test_a_job_runs_once_and_a_new_one_waits_behind_a_cancelled_one():
    job, happened, reported, release = Job(), [], threading.Event(), threading.Event()

    def work(report, cancel):
        report(0.4, "searching")
        reported.set()
        release.wait()
        report(0.9, "too late")
        happened.append("wound down")
        return "partial"

    job.start(work, happened.append)
    job.start(lambda *_: "second click", happened.append)
    reported.wait()
    assert job.status == Status("running", 0.4, "searching")
    job.cancel()
    assert job.status.phase == "cancelled"
    job.observe(lambda change: happened.append(change.new.phase), "status")
    job.start(lambda *_: "whole", happened.append)
    release.set()
    job.wait()
    assert happened == ["running", "wound down", "whole", "done"]


def test_the_compile_notice_stays_until_there_is_progress_and_errors_become_words():
    job, said = Job(), []
    job.observe(lambda change: said.append(change.new.text), "status")

    def work(report, cancel):
        logging.getLogger("kjma_widgets.compile").warning("Compiling.")
        report(0.0, "starting")
        report(0.5, "searching")
        raise ValueError("No good.")

    job.start(work)
    job.wait()
    assert said == ["Starting…", "Compiling.", "searching", "No good."] and job.status.phase == "failed"


def test_the_time_left_follows_the_recent_pace():
    pace = Pace()
    assert pace.left(0.0, 0) is None and pace.left(0.1, 100) is None
    assert pace.left(0.5, 101) == pytest.approx(1.25)
    left = [pace.left(0.5 + second / 100, 101 + second) for second in range(1, 21)]
    assert left[-1] == pytest.approx(30)
    assert Status(left=30).time_left == "About 30 s left" and Status(left=600).time_left == "About 10 min left"
