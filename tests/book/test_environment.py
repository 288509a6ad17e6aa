"""The set-up, tried through make on a project with no dependencies, and the lock."""

import ast
import os
import re
import shutil
import subprocess
import sys
from importlib.metadata import distribution, packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from _ext.freshness import installed
from tests.commands import edit
from tools import pages
from tools.pages import ROOT

LOCK = ROOT / "requirements/lock.txt"
LISTS = [ROOT / "requirements.txt", *(set(ROOT.glob("requirements/*.txt")) - {LOCK})]
PROJECT = """
[build-system]
requires = []
build-backend = "setuptools.build_meta"
[project]
name = "mprlib"
version = "1"
scripts = {where = "mprlib:where"}
[tool.setuptools]
packages = ["mprlib"]
"""


def run(folder, *command):
    unset = ("PYTHON", "PYTHONPATH", "MAKEFLAGS", "MAKELEVEL")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    done = subprocess.run(
        command, cwd=folder, env=environment | {"PIP_NO_INDEX": "1"}, capture_output=True, text=True
    )
    return done.returncode, done.stdout + done.stderr


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "the original"
    for name, text in {
        "pyproject.toml": PROJECT,
        "requirements.txt": "-e .\n",
        "requirements/lock.txt": "",
        "mprlib/__init__.py": "import sys\ndef where(): print(__file__, sys.prefix, sep='\\n')\n",
        # From another folder and through a script, where only the installation finds mprlib.
        "tools/verify.py": "import os\nos.chdir('tools')\nos.execv('../.venv/bin/where', ['it'])",
        "tools/environment.py": (ROOT / "tools/environment.py").read_text(encoding="utf-8"),
        "Makefile": (ROOT / "Makefile").read_text(encoding="utf-8"),
    }.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def lend_packages(project):
    """Make a .venv that borrows pip and setuptools from this one, so that it needs no network."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", project / ".venv"], check=True)
    (packages,) = project.glob(".venv/lib/*/site-packages")
    for package in map(distribution, ("pip", "setuptools")):
        for name in {file.parts[0] for file in package.files} - {".."}:
            (packages / name).symlink_to(package.locate_file(name))


@pytest.mark.slow
def test_a_copied_or_renamed_folder_runs_its_own_code(project):
    def assert_runs_its_own(folder):
        status, output = run(folder, "make", "verify")
        assert status == 0, output
        assert output.splitlines()[-2:] == [f"{folder}/mprlib/__init__.py", f"{folder}/.venv"]
        return output

    lend_packages(project)
    assert_runs_its_own(project)
    assert "Installing" not in assert_runs_its_own(project)
    copy = shutil.copytree(project, project.with_name("a copy"), symlinks=True)
    assert_runs_its_own(copy)
    assert str(copy) in run(copy, "sh", "-c", ". .venv/bin/activate && command -v python")[1]
    assert_runs_its_own(project.rename(project.with_name("renamed")))


@pytest.mark.exhaustive
def test_an_older_venv_picks_up_a_new_package_and_a_copy_has_its_own(project):
    lend_packages(project)
    assert run(project, "make", "verify")[0] == 0
    (project / "mprbook").mkdir()
    (project / "mprbook/__init__.py").touch()
    edit(project / "pyproject.toml", '["mprlib"]', '["mprlib", "mprbook"]')
    edit(project / "mprlib/__init__.py", "print(__file__,", "print(__import__('mprbook').__file__,")
    assert f"{project}/mprbook/__init__.py" in run(project, "make", "verify")[1]
    copy = shutil.copytree(project, project.with_name("a copy"), symlinks=True)
    assert f"{copy}/mprbook/__init__.py" in run(copy, "make", "verify")[1]


def test_an_unsupported_python_is_refused_and_leaves_nothing(project):
    edit(project / "tools/environment.py", "= (3, 11), (3, 14)", "= (3, 1), (3, 2)")
    status, output = run(project, "make", "verify", f"PYTHON='{sys.executable}'")
    assert status != 0
    assert "needs Python 3.1 to 3.2" in output
    assert not (project / ".venv").exists()


@pytest.mark.parametrize(
    ("found", "chosen", "replaced"),
    [("3 10 /old", False, True), ("3 12 /other", True, True), ("3 12 /other", False, False)],
)
def test_a_venv_gives_way_to_a_supported_or_chosen_python(
    found, chosen, replaced, project, monkeypatch
):
    from tools import environment

    python = project / "python"
    python.write_text(f"#!/bin/sh\necho {found}\n")
    python.chmod(0o755)
    commands = []
    monkeypatch.setattr(environment, "PYTHON", python)
    monkeypatch.setattr(environment, "run", lambda *command: commands.append(command[:4]))
    environment.choose_python(chosen)
    assert commands == [(sys.executable, "-m", "venv", "--clear")] * replaced


def requirements(*files):
    lines = (line for file in files for line in file.read_text(encoding="utf-8").splitlines())
    return [Requirement(line) for line in lines if re.match(r"\w", line)]


def declared():
    return requirements(*LISTS) + [Requirement(line) for line in pages.project()["dependencies"]]


def applies(requirement):
    return not requirement.marker or requirement.marker.evaluate({"extra": ""})


def test_the_lock_pins_what_is_declared_and_all_that_the_book_needs():
    locked = {
        canonicalize_name(pin.name): str(pin.specifier).removeprefix("==")
        for pin in filter(applies, requirements(LOCK))
    }
    for wanted in declared():
        assert locked[canonicalize_name(wanted.name)] in wanted.specifier, "run `make lock`"
    seen, waiting = set(), requirements(ROOT / "requirements.txt")
    while waiting:
        name = canonicalize_name(waiting.pop().name)
        if name not in seen:
            seen.add(name)
            assert distribution(name).version == locked[name]
            waiting += filter(applies, map(Requirement, distribution(name).requires or []))
    assert "://" not in LOCK.read_text(encoding="utf-8")


def imported_in(*folders):
    imported = set()
    for file in (file for folder in folders for file in Path(ROOT, folder).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    return imported


def test_no_file_of_the_library_imports_the_books_packages():
    assert "numpy" in imported_in("mprlib")
    assert "matplotlib" not in imported_in("mprlib")
    assert [x for x in ROOT.glob("mprlib/**/*.py") if b"mprbook" in x.read_bytes()] == []
    # Only a CostCurve that was handed an expression, by a caller who has SymPy already.
    using = [x.name for x in ROOT.glob("mprlib/**/*.py") if b"import sympy" in x.read_bytes()]
    assert using == ["_formula.py"]


def test_every_package_that_is_imported_is_declared():
    own = ["mprlib", "mprbook", "tools", "_ext", "benchmarks", "tests"]
    imported = imported_in(*own)
    names, providers = (
        {canonicalize_name(each.name) for each in declared()},
        packages_distributions(),
    )
    for module in imported - {*own, *sys.stdlib_module_names}:
        assert names & set(map(canonicalize_name, providers.get(module, [module]))), module


def test_only_a_package_that_departs_from_the_lock_reruns_the_chapters(tmp_path, monkeypatch):
    def digest_with(*folders):
        for name in folders:
            (tmp_path / f"{name}.dist-info").mkdir()
        return installed.__wrapped__()

    monkeypatch.setattr(sys, "path", [str(tmp_path)])
    before = digest_with()
    locked = {pin.name: str(pin.specifier)[2:] for pin in requirements(LOCK)}
    assert digest_with(f"z3_solver-{locked['z3-solver']}", f"PyYAML-{locked['pyyaml']}") == before
    assert digest_with("numpy-0.1") != before
