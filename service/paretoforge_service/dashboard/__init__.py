"""The dashboard's pages and files. They hold nobody's data: scripts fetch that from the public API."""

from importlib.metadata import distribution

from flask import Blueprint, Response, render_template, send_file

from paretoforge_service.context import settings
from paretoforge_service.example_folder import EXAMPLE_FOLDER

# Plotly adds style sheets, and saves a picture through a blob.
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data: blob:; "
    "style-src 'self' 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)

blueprint = Blueprint(
    "dashboard",
    __name__,
    static_folder="static",
    static_url_path="/dashboard/static",
    template_folder="templates",
)


@blueprint.get("/")
def jobs() -> Response:
    return _page("jobs", kind="jobs")


@blueprint.get("/dashboard/experiments")
def experiments() -> Response:
    return _page("jobs", kind="experiments")


@blueprint.get("/dashboard/new")
def new() -> Response:
    return _page("new")


@blueprint.get("/dashboard/<any(job, experiment):kind>s/<record_id>")
def record(kind: str, record_id: str) -> Response:
    return _page(kind, kind=f"{kind}s", record_id=record_id)


@blueprint.get("/dashboard/examples/<any('hillside.inp', 'old-town.inp', 'old-town-pipes.csv'):name>")
def example(name: str) -> Response:
    """The files that the New job page's examples name."""
    return send_file(EXAMPLE_FOLDER / name, mimetype="text/plain")


@blueprint.get("/dashboard/plotly.min.js")
def plotly() -> Response:
    """The bundle in Plotly's Python package, which is never imported."""
    return send_file(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))


def _page(name: str, *, kind: str = "", record_id: str = "") -> Response:
    """`kind` is that of the records that the page is about, as in their routes."""
    html = render_template(
        f"dashboard/{name}.html",
        page=name,
        kind=kind,
        record_id=record_id,
        query_seconds=settings().max_query_seconds,
    )
    return Response(html, headers={"Content-Security-Policy": _POLICY})
