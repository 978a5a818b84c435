"""The sources of the scripts. Each is a file in `lua/`, with constants and `lua/library/` in front."""

import re
from importlib import resources

from paretoforge_jobs.settings import ANONYMOUS

#: The layouts of a record. Each has the earliest that holds it, since a release leaves later ones alone.
#: The second has a trial log, `preferences` or `robust`. In the third, only `whole_spec` has large constants.
#: The fourth is an experiment with another tool's fronts.
PLAIN_FORMAT, LOG_FORMAT, ABRIDGED_FORMAT, FRONTS_FORMAT = 1, 2, 3, 4
#: An ended record of any layout, whose bulk has moved to the blob store.
MOVED_FORMAT = 5
#: The latest that this release can read.
FORMAT = MOVED_FORMAT
#: Upper bounds, in seconds, of the histograms of waits and run times.
BUCKETS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10000)
#: The Celery task that a wake-up names.
TASK = "paretoforge.run_slice"

_FOLDER = resources.files(__package__) / "lua"
#: Each uses those before it.
_LIBRARY = ("basics", "memory", "waking", "sharing", "log", "blobs", "states")
_CONSTANTS = f"""
local FORMAT, LOG_FORMAT, MOVED_FORMAT = {FORMAT}, {LOG_FORMAT}, {MOVED_FORMAT}
local BUCKETS = {{{", ".join(map(str, BUCKETS))}}}
local TASK = '{TASK}'
local ANONYMOUS = '{ANONYMOUS}'
"""


def _read_sources() -> dict[str, str]:
    library = [(_FOLDER / "library" / f"{name}.lua").read_text("utf-8") for name in _LIBRARY]
    sources = {}
    for file in _FOLDER.iterdir():
        if file.name.endswith(".lua"):
            flags, body = file.read_text("utf-8").split("\n", 1)
            flags += ",allow-cross-slot-keys"  # For a cluster of one shard.
            sources[file.name.removesuffix(".lua")] = "\n".join([flags, _CONSTANTS, *library, body])
    return sources


#: Read with the code that calls them, so that an upgrade on disk cannot mix two releases in one process.
SOURCES = _read_sources()


def within_memory_limit(source: str) -> str:
    """The same script, but one that Redis refuses to start once it is full."""
    return source.replace("flags=allow-oom,", "flags=", 1)


def commands_needed() -> set[str]:
    """Those that the scripts cannot do without. They reach optional ones through `redis.pcall`."""
    return set(re.findall(r"redis\.call\('(\w+)'", "".join(SOURCES.values())))
