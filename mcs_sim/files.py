"""Writing files so that nothing is half-written, and text stays text in a spreadsheet."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# Apostrophes count towards a formula, so that `from_cell` can undo `to_cell` for any text.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"\s*[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?\s*")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which becomes ``path`` in one step if the block succeeds."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def to_cell(text: str) -> str:
    """``text``, behind an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def from_cell(cell: str) -> str:
    """The text that `to_cell` made this cell from."""
    return cell[1:] if cell.startswith("'") and to_cell(cell[1:]) == cell else cell
