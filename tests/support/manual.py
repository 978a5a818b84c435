"""Reads the manual's code blocks, and follows a page as a reader would.

Words after a block's language say how it is tested, and readers do not see them:

    ```json file=can.json            The reader saves it under this name.
    ```json file=examples/x.json     It is an excerpt of that example.
    ```json part-of=village.json     It holds fields for the problem of that example.
    ```sh untested="needs Docker"    It cannot run in a test, and is only checked.
"""

import re
import shlex
import subprocess
import tempfile
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from tests.support.processes import environment, free_port

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
#: What people come to do.
WALK_THROUGHS = [
    DOCS / "guides" / f"{name}.md" for name in ("formulas", "simulators", "water-network", "study")
]
#: They are written in the same way.
FURTHER_WALK_THROUGHS = [DOCS / "guides" / f"{name}.md" for name in ("rehabilitation", "pump-schedules")]

_BLOCK = re.compile(r"^ *```(\w*)([^\n]*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
_DEFAULT_ADDRESS = re.compile(r"(http://)?(127\.0\.0\.1|localhost):8000")
_SERVE = re.compile(r"^paretoforge serve\b", re.MULTILINE)
# These would reach a host, a store or an installation that the test did not set up.
_UNSAFE = re.compile(
    r"\w://|PARETOFORGE_\w+=|--(host|url|redis-url)\b|\b(pip|make|docker|sudo|git) "
    r"|paretoforge (api|worker)\b|paretoforge (backup|restore)(?!.*--data-dir)"
)

# Each shell block is a process of its own, so a file carries its variables to the next.
_SHELL = """\
set -aeo pipefail
serve_briefly() {{
    paretoforge serve "$@" --port {port} >{scripts}/serve.log 2>&1 &
    until grep -qs "is ready" {scripts}/serve.log; do
        kill -0 $! || {{ cat {scripts}/serve.log >&2; return 1; }}
        sleep 0.1
    done
    kill $! && wait $!
}}
source {scripts}/variables
set -u
{code}
export -p >{scripts}/variables
"""


@dataclass(frozen=True)
class Block:
    page: Path
    line: int
    language: str
    marks: dict[str, str]
    text: str

    def __str__(self) -> str:
        return f"{self.page.relative_to(ROOT)}:{self.line}"

    @property
    def is_step(self) -> bool:
        """Whether a reader who follows the page runs it or saves it."""
        if "file" in self.marks:
            return not self.marks["file"].startswith("examples/")
        return self.language in ("python", "sh") and "untested" not in self.marks


def blocks(page: Path) -> list[Block]:
    text = page.read_text(encoding="utf-8")
    found = []
    for match in _BLOCK.finditer(text):
        line = text.count("\n", 0, match.start(3)) + 1
        marks = dict(mark.split("=", 1) for mark in shlex.split(match[2]))
        found.append(Block(page, line, match[1], marks, textwrap.dedent(match[3])))
    return found


def pictures(page: Path) -> list[str]:
    """The names of the pictures that the page shows."""
    return re.findall(r"!\[[^]]*\]\([^)]*/([^)/]+)\)", page.read_text(encoding="utf-8"))


def follow(page: Path, folder: Path, url: str, programs: Path, edit: Callable[[str], str] = str) -> str:
    """Take the page's steps in order, in `folder`, and return what they print.

    `url` is a running service, which takes the place of the default address. `programs` holds the `python`
    and the `paretoforge` to use. `edit` may change each step's text, such as to cut a budget.
    """
    with tempfile.TemporaryDirectory() as name:
        scripts = Path(name)
        (scripts / "variables").touch()
        (scripts / ".curlrc").write_text("fail-with-body\nsilent\nshow-error\n")
        script = ""
        for block in blocks(page):
            if block.is_step:
                step = _as_python(replace(block, text=edit(block.text)), scripts, url)
                # Blank lines keep the page's numbering in a traceback.
                script += "\n" * (block.line - 1 - script.count("\n")) + step
        (scripts / "page.py").write_text(script, encoding="utf-8")

        env = environment(url=url) | dict.fromkeys(["CURL_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"], name)
        env |= {"PATH": f"{programs}:{env['PATH']}", "MPLBACKEND": "agg", "PYTHONUNBUFFERED": "1"}
        command = [programs / "python", scripts / "page.py"]
        ran = subprocess.run(
            command, cwd=folder, env=env, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )
    assert ran.returncode == 0, f"{page.name} failed:\n{ran.stdout[-1000:]}\n{ran.stderr}"
    return ran.stdout


def _as_python(block: Block, scripts: Path, url: str) -> str:
    if "file" in block.marks:
        return f"__import__('pathlib').Path({block.marks['file']!r}).write_text({block.text!r}, 'utf-8')\n"
    code = _DEFAULT_ADDRESS.sub(url, block.text)
    if block.language == "python":
        return code

    unsafe = _UNSAFE.search(code.replace(url, ""))
    assert not unsafe, f'A test must not run "{unsafe[0]}". Mark the block at line {block.line} as untested.'
    # A reader's service stays up. Here it must only start and stop, since the other steps use `url`.
    code = _SERVE.sub("serve_briefly", code)
    path = scripts / f"line-{block.line}.sh"
    path.write_text(_SHELL.format(code=code, scripts=scripts, port=free_port()), encoding="utf-8")
    return f"__import__('subprocess').run(['bash', {str(path)!r}], check=True)\n"
