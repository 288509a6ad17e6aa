"""Show a refusal as the checker shows its own: the notebook's lines, and the message.

``python.js`` runs this file in the browser's Python whenever that starts.
"""

import traceback
from pathlib import Path
from typing import Any

from IPython import get_ipython


def is_refusal(shell: Any, error: BaseException) -> bool:
    """Whether the book's packages or a cell raised it on purpose. Any other needs its traceback."""
    last = traceback.extract_tb(error.__traceback__)[-1]
    ours = {"mprlib", "mprbook"} & {*Path(last.filename).parts}
    in_a_cell = shell.compile.format_code_name(last.filename)
    return bool(ours or in_a_cell) and (last.line or "").startswith("raise ")


def show(shell: Any, kind: type, error: BaseException, trace: Any, tb_offset: Any = None) -> None:
    if is_refusal(shell, error):
        from mprbook.proof.errors import brief_traceback  # too slow to import at the start

        vars(error)["_render_traceback_"] = lambda: brief_traceback(error)
    shell.showtraceback((kind, error, trace), tb_offset=tb_offset)


if __name__ == "__main__":
    get_ipython().set_custom_exc((ValueError, TypeError), show)
