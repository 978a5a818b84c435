"""The Flask app. It validates, stores and reads; whatever needs a kernel goes to a worker."""

import functools

from flask import Flask

from paretoforge_jobs.backend import Backend
from paretoforge_jobs.settings import Settings
from paretoforge_service import bodies, dashboard, telemetry
from paretoforge_service.access import Gate
from paretoforge_service.concurrency import MOST_CONNECTIONS, ConcurrencyLimit
from paretoforge_service.errors import register_error_handlers
from paretoforge_service.metrics import Metrics
from paretoforge_service.openapi import page
from paretoforge_service.openapi.document import DocumentedApi
from paretoforge_service.responses import StrictJson, add_safe_headers
from paretoforge_service.routes import (
    catalogs,
    computations,
    experiments,
    health,
    jobs,
    results,
    starts,
    trials,
)
from paretoforge_service.waiting import WaitingRoom

_RESOURCES = (jobs, results, trials, computations, starts, experiments, catalogs, health)


def create_app(settings: Settings | None = None, *, connections: int = MOST_CONNECTIONS) -> Flask:
    """Call it once a process, after any fork. By default, the settings come from the environment."""
    settings = settings or Settings.from_environment()
    backend, room = Backend(settings), WaitingRoom(settings.api_threads)
    metrics = Metrics(backend, room)
    concurrency = ConcurrencyLimit(settings.api_threads, connections)

    app = Flask(__name__, static_folder=None)
    app.json = StrictJson(app)
    app.url_map.strict_slashes = app.url_map.merge_slashes = False
    app.extensions.update(
        settings=settings, backend=backend, waiting_room=room, metrics=metrics, concurrency=concurrency
    )

    app.before_request(telemetry.begin_request)
    app.before_request(Gate(settings).admit)
    app.before_request(concurrency.enter)
    app.after_request(functools.partial(telemetry.end_request, metrics))
    app.after_request(add_safe_headers)
    app.teardown_request(bodies.end_parsing)
    app.teardown_request(concurrency.leave)

    api = DocumentedApi(app)
    for resource in _RESOURCES:
        api.register_blueprint(resource.blueprint)
    app.register_blueprint(page.blueprint)
    app.register_blueprint(dashboard.blueprint)
    register_error_handlers(app)

    backend.start_reaper()
    backend.start_mover()
    return app
