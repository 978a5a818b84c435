"""A Celery worker that loads its kernels once, forks its processes, and sweeps the store while it lives."""

import contextlib
import ctypes
import logging
import multiprocessing
import os
import socket
import warnings
from collections.abc import Sequence
from typing import Any

import billiard
from celery import bootsteps, signals
from celery.exceptions import SecurityWarning

from paretoforge_jobs.errors import UnavailableError
from paretoforge_jobs.reaper import SWEEP_SECONDS, sweep
from paretoforge_jobs.settings import Settings
from paretoforge_jobs.store import Store
from paretoforge_jobs.store.scripts import TASK
from paretoforge_jobs.worker.broker import create_celery
from paretoforge_jobs.worker.kernels import kernels_prepared
from paretoforge_jobs.worker.loop import WorkLoop
from paretoforge_jobs.worker.pool import Pool
from paretoforge_jobs.worker.relief import Relief
from paretoforge_jobs.worker.slots import Slots

#: A worker that has been silent for this long no longer makes the service ready.
_PRESENCE_SECONDS = 4 * SWEEP_SECONDS
#: While the heartbeat waits for an answer, the worker takes no wake-up.
_HEARTBEAT_TIMEOUT_SECONDS = 1.5

log = logging.getLogger(__name__)


def run_worker(settings: Settings, processes: int, relief_command: Sequence[str]) -> int:
    """Work until SIGTERM or Ctrl-C, which end the running slices early. Returns the exit status."""
    store = Store(settings.redis_url, _HEARTBEAT_TIMEOUT_SECONDS)
    with kernels_prepared(), contextlib.closing(Relief(store, relief_command)) as relief:
        return _work(settings, processes, store, relief)


def _work(settings: Settings, processes: int, store: Store, relief: Relief) -> int:
    app, name = create_celery(settings), f"{socket.gethostname()}:{os.getpid()}"
    stopping = multiprocessing.RawValue(ctypes.c_bool, False)
    slots = Slots(processes, settings.job_cores)
    # Only the children use this one, since a blob store's client does not survive a fork.
    work_store = Store(settings.redis_url, blob_url=settings.blob_url)
    work_loop = WorkLoop(work_store, settings, lambda: stopping.value, name, relief.note_free_slot, slots)

    @app.task(name=TASK, shared=False)  # type: ignore[untyped-decorator]
    def run_slice() -> None:
        work_loop.work()

    def announce(seconds: float) -> None:
        with contextlib.suppress(UnavailableError):
            store.health.announce(name, processes, seconds, reads_blobs=work_store.blobs is not None)

    def beat() -> None:
        announce(_PRESENCE_SECONDS)
        sweep(store)
        relief.tend()

    class Heartbeat(bootsteps.StartStopStep):  # type: ignore[misc]
        """A step of the consumer, which Celery starts again whenever it reconnects."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, consumer: Any) -> None:
            _warn_of_risks(store)
            beat()
            self.timer = consumer.timer.call_repeatedly(SWEEP_SECONDS, beat)
            log.info("Worker ready", extra={"processes": processes})

        def stop(self, consumer: Any) -> None:
            if self.timer:
                self.timer.cancel()

        shutdown = stop

    app.steps["consumer"].add(Heartbeat)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # Or Celery would replace the handlers.
    signals.worker_shutting_down.connect(lambda **_: setattr(stopping, "value", True), weak=False)
    signals.worker_process_init.connect(lambda **_: slots.take(billiard.current_process().index), weak=False)
    warnings.simplefilter("ignore", SecurityWarning)  # It advises options that an operator cannot set here.
    billiard.set_start_method("fork", force=True)  # Also on macOS: a child must inherit the compiled code.
    worker = app.Worker(
        pool_cls=Pool,
        concurrency=processes,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    announce(0)
    return worker.exitcode or 0


def _warn_of_risks(store: Store) -> None:
    with contextlib.suppress(UnavailableError):
        for risk in store.health.risks():
            log.warning(risk)
