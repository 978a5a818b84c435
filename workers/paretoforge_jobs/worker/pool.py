"""Celery's pool of forked processes, without a fault that ends the worker when the store comes back."""

from typing import Any

from celery.concurrency import asynpool, prefork


class _Processes(asynpool.AsynPool):  # type: ignore[misc]
    def _untrack_child_process(self, process: Any, hub: Any) -> None:
        """Celery 5.7 leaves None for the descriptor that it watched, and fails on it when it reconnects.

        The process can still be in the pool then, if it had not quite ended, or if it took over the
        descriptor's number from one that had. Without the attribute, Celery watches it afresh.
        """
        super()._untrack_child_process(process, hub)
        vars(process).pop("_sentinel_poll", None)


class Pool(prefork.TaskPool):  # type: ignore[misc]
    Pool = _Processes
