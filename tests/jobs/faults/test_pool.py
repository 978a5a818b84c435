"""The order of events is a race in a whole worker, so here a real pool is given them one by one."""

import subprocess
import sys

SCRIPT = """
import os
import billiard
from kombu.asynchronous import Hub
from paretoforge_jobs.worker.pool import Pool

billiard.set_start_method("fork")
hub, pool = Hub(), Pool.Pool(1, threads=False)
(process,) = pool._pool
try:
    pool.register_with_event_loop(hub)
    pool._event_process_exit(hub, process)
    hub.reset()  # The store is lost, and comes back.
    pool.register_with_event_loop(hub)
    assert process._sentinel_poll in hub.readers
    print("watched", flush=True)
finally:
    os.kill(process.pid, 9)
os._exit(0)
"""


def test_a_process_that_outlives_the_news_of_its_end_is_watched_again_after_an_outage():
    ran = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=60)
    assert ran.stdout == "watched\n", ran.stderr
