"""Gather the licences of all that the site carries into one file, and link to it from each page.

The texts in this folder are those that no installed package holds.
"""

import re
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from tools.pages import ROOT

from ..freshness import digest, installed
from ..kept import keep
from ..lite.wheels import REPACKED
from .jupyterlite import bundled_licences

HERE = Path(__file__).parent
# Packages whose scripts, styles or code the site carries.
PACKAGES = [
    "sphinx",
    "sphinx-book-theme",
    "pydata-sphinx-theme",
    "sphinx-copybutton",
    "sphinx-design",
    "sphinx-thebe",
    "sphinx-togglebutton",
    "myst-nb",
    "pygments",
    "jupyterlite-core",
    "jupyterlite-pyodide-kernel",
    *REPACKED,
]
# What lies inside another package: that package, and a pattern for the licence's path.
BUNDLED = {
    "Font Awesome": ("pydata-sphinx-theme", "fontawesome/[^/]+/LICENSE.txt"),
    "DejaVu fonts, in the figures": ("matplotlib", "LICENSE_DEJAVU"),
    "STIX fonts, in the figures": ("matplotlib", "LICENSE_STIX"),
}
PREFACE = """This site carries the works below, each under its own licence.

The wheels in lite/book are repacked without their tests. Of the data in vega_datasets they hold
only weather records of the US National Oceanic and Atmospheric Administration, which are in the
public domain. Pyodide and its packages are not part of this site.
"""


def _licence(package: str, pattern: str = r"\.dist-info/(licenses/)?LICEN[CS]E") -> str:
    found = distribution(package)
    for line in (found.read_text("RECORD") or "").splitlines():  # far quicker than found.files
        if re.search(pattern, path := line.partition(",")[0]):
            return Path(str(found.locate_file(path))).read_text(encoding="utf-8")
    raise ExtensionError(f"{package} has no licence file that matches {pattern}")


def all_licences(site: Path) -> str:
    texts = {"This book and mprlib": (ROOT / "LICENSE").read_text(encoding="utf-8")}
    texts |= {path.stem: path.read_text(encoding="utf-8") for path in sorted(HERE.glob("*.txt"))}
    texts |= {name: _licence(*place) for name, place in BUNDLED.items()}
    texts |= {name: _licence(name) for name in PACKAGES}
    texts |= bundled_licences(site / "lite", texts["jupyterlite-core"])
    sections = (
        f"{'=' * 80}\n{name}\n{'=' * 80}\n\n{text.strip()}\n" for name, text in texts.items()
    )
    return "\n\n".join([PREFACE, *sections])


def add_link(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    address = context["pathto"]("licences.txt", 1)
    context["theme_extra_footer"] = f'<p><a href="{address}">Licences</a></p>'


def start_licences(app: Sphinx) -> None:
    def write_licences(folder: Path) -> None:
        # The mark tells a browser the encoding, which a plain server does not.
        (folder / "licences.txt").write_text(all_licences(Path(app.outdir)), encoding="utf-8-sig")

    keep(app, "", digest(installed(), HERE, ROOT / "LICENSE", *REPACKED), write_licences)


def register(app: Sphinx) -> None:
    app.connect("builder-inited", start_licences, priority=700)  # after JupyterLite
    app.connect("html-page-context", add_link)
