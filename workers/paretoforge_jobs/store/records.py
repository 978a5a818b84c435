"""Jobs and experiments as their owners see them: submitting, reading, listing and ending."""

import hashlib
import json
import secrets
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_args

import orjson

from paretoforge.errors import show
from paretoforge.support.arrays import Json
from paretoforge_jobs.errors import (
    ConflictError,
    NotFoundError,
    StoreFullError,
    TooManyJobsError,
    UnavailableError,
)
from paretoforge_jobs.settings import Settings
from paretoforge_jobs.store.bulk import BULKY_FIELDS, POINTER, Blob, Bulk, blob_of
from paretoforge_jobs.store.connection import Connection
from paretoforge_jobs.store.documents import (
    LONGEST_LISTED_SPEC,
    SHOWN,
    ShownRecord,
    State,
    brief,
    shown_record,
    without_large_constants,
    without_large_fronts,
)
from paretoforge_jobs.store.log import Entry, TrialLog
from paretoforge_jobs.store.scripts import ABRIDGED_FORMAT, FORMAT, FRONTS_FORMAT, LOG_FORMAT, PLAIN_FORMAT

Kind = Literal["job", "experiment"]

FINAL = ("succeeded", "failed", "cancelled")
STATES = get_args(State)


class Ref(NamedTuple):
    """A record as someone asks for it. It exists for them only if all three match."""

    kind: Kind
    owner: str
    id: str

    def missing(self) -> NotFoundError:
        return NotFoundError(f"There is no {self.kind} {show(self.id)}. It may have expired or been deleted.")


@dataclass(frozen=True, kw_only=True)
class Submission:
    kind: Kind
    owner: str
    spec: Mapping[str, Any]
    #: The spec before its defaults were filled in, if that is known.
    submitted: object = None
    #: What the client sent. A repeat under the same `idempotency_key` must equal it.
    request: object = None
    idempotency_key: str | None = None
    #: An experiment's `total`, a job's `external` and `warnings`, and what an extended job inherits.
    fields: Mapping[str, bytes | int] = field(default_factory=dict)
    #: What an external job's trial log starts with. Other records have none.
    log: Iterable[Entry] | None = None
    #: Whether it is an experiment with another tool's fronts.
    has_fronts: bool = False


class Accepted(NamedTuple):
    id: str
    created: bool


class Listed(NamedTuple):
    record: ShownRecord
    #: Whether its spec lacks its bulky parts.
    is_abridged: bool


class Records:
    def __init__(self, connection: Connection, bulk: Bulk) -> None:
        self._connection = connection
        self._bulk = bulk

    def submit(self, submission: Submission, settings: Settings) -> Accepted:
        """Raises `ConflictError`, `TooManyJobsError`, or `UnavailableError` if memory is short.

        The record keeps its retention and run-time limit, so that workers need not share these settings.
        """
        key = submission.idempotency_key
        fields = {
            **_spec_fields(submission.spec),
            "retention": settings.retention_seconds,
            "max_seconds": settings.max_run_seconds,
            **submission.fields,
        }
        if submission.submitted is not None:
            fields["submitted"] = zlib.compress(json.dumps(submission.submitted).encode(), level=1)
        new_id = secrets.token_hex(8)
        TrialLog(self._connection, self._bulk).stage(new_id, submission.log or ())
        verdict, record_id = self._connection.run(
            "submit",
            *_names_and_values(fields),
            grows=True,
            id=new_id,
            format=_format_of(submission, fields),
            kind=submission.kind,
            owner=submission.owner,
            idempotency=_digest([submission.owner, key]) if key else None,
            request=_digest([submission.kind, submission.request]) if key else None,
            max_live=settings.max_live_jobs,
            max_live_per_owner=settings.max_live_jobs_per_owner,
        )
        match verdict:
            case b"conflict":
                raise ConflictError("This Idempotency-Key was used for another request. Send a new key.")
            case b"owner_busy":
                most = settings.max_live_jobs_per_owner
                raise TooManyJobsError(f"You have {most:,} live jobs, the limit. Wait, or cancel some.", 5)
            case b"busy":
                raise TooManyJobsError(f"The service has {settings.max_live_jobs:,} live jobs, its limit.", 5)
            case b"full":
                raise StoreFullError
        return Accepted(record_id.decode(), verdict == b"created")

    def made_by(self, kind: Kind, owner: str, request: object, idempotency_key: str) -> str | None:
        """The id of the record that the same request made under this key."""
        with self._connection.client() as client:
            found = (client.get(f"pf:idem:{_digest([owner, idempotency_key])}") or b"").decode()
        if not found:
            return None
        earlier_request = self.fields(found, "request")[0].decode()
        return found if earlier_request == _digest([kind, request]) else None

    def read(self, ref: Ref, *names: str) -> list[bytes]:
        """The named fields, each empty if unset. Raises `NotFoundError`."""
        if not (ref.id.isascii() and ref.id.isalnum()):
            raise ref.missing()
        (kind, owner, version, *values), blob = self._in_redis(ref.id, ("kind", "owner", "format", *names))
        if (kind.decode(), owner.decode()) != (ref.kind, ref.owner):
            raise ref.missing()
        if int(version) > FORMAT:
            raise UnavailableError(f"This {ref.kind} was stored by a later release than this server's.", 30)
        return self._with_bulk(names, values, blob)

    def fields(self, record_id: str, *names: str) -> list[bytes]:
        """As `read`, for a worker, which serves every owner."""
        return self._with_bulk(names, *self._in_redis(record_id, names))

    def has_moved(self, record_id: str) -> bool:
        """Whether its bulk is in the blob store."""
        return bool(self.fields(record_id, "blob")[0])

    def state(self, ref: Ref) -> str:
        return self.read(ref, "state")[0].decode()

    def shown(self, ref: Ref) -> ShownRecord:
        spec, *values = self.read(ref, "spec", *SHOWN)
        return shown_record(ref.id, spec, values)

    def whole_spec(self, record_id: str) -> Json:
        """With the constants and fronts that its document may leave out. Raises `NotFoundError`."""
        whole, shown = self.fields(record_id, "whole_spec", "spec")
        if not shown:
            raise NotFoundError("It has just been deleted.")
        return orjson.loads(whole) if whole else json.loads(shown)

    def submitted(self, ref: Ref) -> Json | None:
        """The spec as it was submitted. The first release did not keep it."""
        packed = self.read(ref, "submitted")[0]
        return json.loads(zlib.decompress(packed)) if packed else None

    def page(
        self, kind: Kind, owner: str, state: str | None, count: int, before: int | None
    ) -> tuple[list[Listed], str | None]:
        """The records, newest first, and as text the `before` of the following page, if there is one."""
        rows = self._connection.run(
            "list",
            kind=kind,
            owner=owner,
            state=state or "all",
            count=count + 1,  # One more shows whether a page follows.
            before=None if before is None else str(before),
            fields=SHOWN,
        )
        listed = [
            Listed(shown_record(record_id.decode(), spec, values), bool(is_abridged))
            for record_id, spec, values, is_abridged in rows[:count]
        ]
        if len(rows) <= count:
            return listed, None
        return listed, listed[-1].record.fields["position"]

    def cancel(self, ref: Ref, *, gently: bool = False) -> bool:
        """Whether it has ended.

        With `gently`, a job that has work outside its last checkpoint ends when a worker next commits.
        """
        self.read(ref)
        return bool(self._connection.run("cancel", id=ref.id, gently=gently))

    def delete(self, ref: Ref) -> None:
        """Cancel if need be, and remove."""
        self.read(ref)
        self._connection.run("cancel", id=ref.id, erase=True)

    def _in_redis(self, record_id: str, names: Sequence[str]) -> tuple[list[bytes], Blob | None]:
        """The fields and, as of the same instant, the blob to which any of them may have moved."""
        pointer = POINTER if any(name in BULKY_FIELDS for name in names) else ()
        with self._connection.client() as client:
            values = [value or b"" for value in client.hmget(f"pf:job:{record_id}", [*names, *pointer])]
        blob = blob_of(record_id, *values[len(names) :]) if pointer else None
        return values[: len(names)], blob

    def _with_bulk(self, names: Sequence[str], values: list[bytes], blob: Blob | None) -> list[bytes]:
        if blob is None:
            return values
        return [
            self._bulk.part(blob, name) if name in blob.places else value
            for name, value in zip(names, values, strict=True)
        ]


def _format_of(submission: Submission, fields: Mapping[str, object]) -> int:
    if submission.has_fronts:
        return FRONTS_FORMAT
    if "whole_spec" in fields:
        return ABRIDGED_FORMAT
    # The first release would fail a job with these fields. Later ones leave alone any field that they lack.
    if submission.log is not None or "preferences" in submission.spec or "robust" in submission.spec:
        return LOG_FORMAT
    return PLAIN_FORMAT


def _spec_fields(spec: Mapping[str, Any]) -> dict[str, object]:
    """A spec as workers need it, as its document shows it and as a list does, wherever these differ."""
    fields: dict[str, object] = {}
    lean = without_large_constants(spec)
    if lean := without_large_fronts(lean or spec) or lean:
        # The standard library takes ten times as long over so many numbers.
        fields = {"whole_spec": orjson.dumps(spec), "abridged": 1}
        spec = lean
    fields["spec"] = text = json.dumps(spec)
    if len(text) > LONGEST_LISTED_SPEC:
        fields["brief"] = json.dumps(brief(spec))
    return fields


def _names_and_values(fields: Mapping[str, object]) -> list[bytes | str]:
    """A hash's fields as Redis takes them: each name, and then its value."""
    flat: list[bytes | str] = []
    for name, value in fields.items():
        flat += [name, value if isinstance(value, bytes) else str(value)]
    return flat


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
