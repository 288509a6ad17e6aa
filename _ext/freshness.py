"""Let an incremental build skip a page only when that cannot hide a change or a warning."""

import hashlib
from importlib.metadata import distributions
from pathlib import Path

from sphinx.application import ENV_PICKLE_FILENAME, Sphinx
from sphinx.environment import BuildEnvironment

from tools.pages import ROOT


def fingerprint() -> str:
    """Digest all that a page depends on besides its own text."""
    digest = hashlib.sha256()
    for folder in ("mprlib", "tools", "_ext"):
        for path in sorted((ROOT / folder).rglob("*.py")):
            digest.update(path.relative_to(ROOT).as_posix().encode() + path.read_bytes())
    installed = sorted({f"{package.name}=={package.version}" for package in distributions()})
    digest.update(" ".join(installed).encode())
    return digest.hexdigest()


def outdated_pages(app: Sphinx, env: BuildEnvironment, *_: set[str]) -> list[str]:
    previous, vars(env)["fingerprint"] = vars(env).get("fingerprint"), fingerprint()
    if previous != vars(env)["fingerprint"]:
        return sorted(env.found_docs)
    executed = Path(app.outdir).parent / "jupyter_execute"
    return [] if executed.is_dir() else sorted(env.found_docs)


def forget_failed_build(app: Sphinx, error: Exception | None) -> None:
    """Sphinx reports a warning only when it reads the page, so a second try would pass."""
    if error or app._warncount:
        Path(app.doctreedir, ENV_PICKLE_FILENAME).unlink(missing_ok=True)


def register(app: Sphinx) -> None:
    app.keep_going = True  # as with -W --keep-going: report every warning, then fail
    app.connect("env-get-outdated", outdated_pages)
    app.connect("build-finished", forget_failed_build, priority=900)
