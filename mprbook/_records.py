"""What a cell attaches to its outputs, for the build and ``make verify`` to read back.

Each record is JSON in an output's metadata.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NotRequired, TypedDict, TypeVar

Record = TypeVar("Record")


class Fingerprint(TypedDict):
    """A claim as digests of its parts, by which the ledger matches a citation."""

    given: list[str]
    exists: list[str]
    conclusion: list[str]


class Box(TypedDict):
    result: str  # its name
    body: str  # as the reader sees it, in Markdown
    literal: str  # as the checker reads it


class Stated(Box):
    title: str
    uses: list[str]
    bypasses: list[str]  # the results that only its printed proof uses
    claims: list[str]
    prints: dict[str, Fingerprint]
    numbers: dict[str, list[int]]  # the paper's equation numbers in each claim


class Details(TypedDict, total=False):
    """What some kinds of step add."""

    displayed: bool  # whether it belongs to the reader's proof, and not to the fold
    checked: list[int]  # the paper's equation numbers that it proves
    error: str  # of a mismatch: why the build must fail,
    line: int  # and at which line of the cell
    source: str  # of a citation: the result that is cited,
    print: Fingerprint  # and the claim
    argued: dict[str, str]  # of qed: the claims that prose closed, each with its step,
    gaps: list[str]  # and a sentence for each piece of missing evidence


class Step(Details):
    kind: str
    result: NotRequired[str]  # a numerical check belongs to none, and has a label
    label: NotRequired[str]


class Figure(TypedDict):
    name: str
    alt: str
    caption: str
    narrow: NotRequired[str]  # SVG with the panels in a column, for a phone


@dataclass
class Key(Generic[Record]):
    """Where one kind of record stands in an output's metadata."""

    name: str

    def holding(self, record: Record) -> dict[str, Any]:
        return {self.name: record}

    def of(self, output: Mapping[str, Any]) -> Record | None:
        return output.get("metadata", {}).get(self.name)

    def within(self, cells: Iterable[Mapping[str, Any]]) -> Iterator[Record]:
        found = (self.of(output) for cell in cells for output in cell.get("outputs", []))
        return (record for record in found if record is not None)


RESULT = Key[Stated]("mprlib_result")
STANDING = Key[Box]("mprlib_standing")
STEP = Key[Step]("mprlib_step")
FIGURE = Key[Figure]("mprlib_figure")
FILES = Key[dict[str, str]]("mprlib_files")  # beside a figure: each suffix, with base64 content
CAPTION = Key[str]("mprlib_caption")  # marks a figure's caption, with that figure's name
