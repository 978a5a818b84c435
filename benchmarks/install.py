"""Installs the last commit as users would, and follows the manual there: `python -m benchmarks.install`.

A wheel and a git URL each get a new environment outside the checkout, with the newest dependencies, not the
pinned ones. It is made read-only, and then serves the two-loop job and each walk-through, at its full budget.
It needs the package index, and Redis or Valkey on PATH. It takes about five minutes.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.manual import DOCS, WALK_THROUGHS, follow, pictures
from tests.support.processes import Process, environment, free_port

_ROOT = Path(__file__).parents[1]
_SPEC = _ROOT / "examples" / "two-loop.json"
_UV = [sys.executable, "-m", "uv", "--quiet"]


class _Service(Process):
    def is_ready(self) -> bool:
        return "paretoforge is ready" in self.output()


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")
        os.environ.pop("PYTHONPATH", None)
        source = f"git+{_ROOT.as_uri()}"
        _run(folder, "git", "clone", "--quiet", _ROOT, "clone")
        _run(folder, *_UV, "build", "clone", "--out-dir", "dist")  # The wheel is built from the sdist.
        (wheel,) = (folder / "dist").glob("*.whl")

        sdk = _install(folder / "sdk", f"paretoforge-client @ {source}#subdirectory=clients")
        rows.append(("The SDK alone has no Numba", not list(sdk.glob("lib/*/site-packages/numba"))))
        for label, requirement in (
            ("a wheel", f"{wheel}[plot]"),
            ("a git URL", f"paretoforge[plot] @ {source}"),
        ):
            home = _install(folder / label.split()[1], requirement)
            rows += [(f"From {label}, {claim}", holds) for claim, holds in _check(folder, home, sdk)]
            _run(folder, "chmod", "-R", "u+w", home)

    print("| Check | Holds |\n| --- | --- |")
    for claim, holds in rows:
        print(f"| {claim} | {'yes' if holds else 'no'} |")
    sys.exit(not all(holds for _, holds in rows))


def _install(home: Path, requirement: str) -> Path:
    _run(home.parent, *_UV, "venv", "--python", sys.executable, home)
    options = ["--python", str(home), "--compile-bytecode", "--link-mode", "copy"]
    _run(home.parent, *_UV, "pip", "install", *options, requirement)
    return home


def _check(folder: Path, home: Path, sdk: Path) -> list[tuple[str, bool]]:
    """Root may write anywhere, so the files are also compared afterwards."""
    _run(folder, "chmod", "-R", "a-w", home)
    files, port, command = _listing(home), str(free_port()), home / "bin" / "paretoforge"
    serve = [str(command), "serve", "--port", port, "--data-dir", f"{home}-data", "--workers", "1"]
    with _Service(serve, folder / "serve.log", environment()):
        served = _run(
            folder, sdk / "bin" / "paretoforge", "submit", _SPEC, "--json", "--url", f"127.0.0.1:{port}"
        )
        followed = [
            (f"{page.relative_to(DOCS)} can be followed", _can_follow(page, home, f"http://127.0.0.1:{port}"))
            for page in (DOCS / "install.md", *WALK_THROUGHS)
        ]
    result = json.loads(served)
    return [
        (f"it serves the job to the SDK (least cost {result['f'][0][0]:,.0f})", result["feasible"]),
        ("`run` gives the same result", json.loads(_run(folder, command, "run", _SPEC, "--json")) == result),
        *followed,
        ("nothing is written to the read-only installation", _listing(home) == files),
    ]


def _can_follow(page: Path, home: Path, url: str) -> bool:
    """Whether the page's steps run in an empty folder, and draw the pictures that it shows."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        try:
            follow(page, folder, url, home / "bin")
        except AssertionError as failure:
            print(failure, file=sys.stderr)
            return False
        return all((folder / picture).exists() for picture in pictures(page))


def _listing(home: Path) -> dict[Path, int]:
    return {path: path.lstat().st_mtime_ns for path in home.rglob("*")}


def _run(folder: Path, *command: str | Path) -> str:
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout


if __name__ == "__main__":
    main()
