"""Telling the notes below a table from a last row that is merely wrong."""

import re
from collections.abc import Sequence

from refrates.base.reading.grid import Cells
from refrates.base.reading.layout import Column, Date, Number, Time

_MOST_NOTES = 50
_LABELLED = re.compile(
    r"[#*]|(sources?|kilder?|notes?|noter|anm|bemærk\w*|nb|generated|exported|printed|udskrevet)\b",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(grand )?total|sum|i alt", re.IGNORECASE)


def count_notes(columns: Sequence[Column], cells: Sequence[Cells]) -> int:
    """How many of the last rows are remarks. The columns come in the file's order."""
    length = len(cells[0].codes)
    count = 0
    while count < min(length - 1, _MOST_NOTES) and _is_note(columns, cells, length - 1 - count):
        count += 1
    return count


def _is_note(columns: Sequence[Column], cells: Sequence[Cells], row: int) -> bool:
    filled = [(c, texts[row], texts) for c, texts in zip(columns, cells, strict=True) if texts[row]]
    first_column, first, _ = filled[0]
    typed = [text for c, text, _ in filled if isinstance(c.cell, Date | Time | Number)]
    numeric = [text for text in typed if re.match(r"[-+−(.,]?\d", text)]
    lacks_required = any(c.required and not t[row] for c, t in zip(columns, cells, strict=True))
    if (_LABELLED.match(first) or _TOTAL.fullmatch(first.rstrip(":"))) and (
        lacks_required or not numeric or isinstance(first_column.cell, Date | Time | Number)
    ):
        # A row numbered #17 that was cut short is still a row.
        return not re.match(r"#\d", first)
    if numeric or any(texts.repeats(row) for *_, texts in filled):
        return False
    words = " ".join(text for _, text, _ in filled).split()
    if len(filled) == 1:
        return len(words) > 1 or not re.search(r"\d", first)
    return len(words) >= 2 * len(filled) + 1
