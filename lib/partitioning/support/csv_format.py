"""A Response as CSV. docs/formats.md describes the columns."""

import csv
import io
import json
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from . import checks
from .checks import Floats, Integers
from .files import PathLike, read_text, unfenced, write_atomically
from .numerals import OddValueWarning, plain, read_number

FORMAT_VERSION = 1
MOST_COUNTS = 1e15  # A float holds whole numbers exactly up to 9e15.
TITLE = "# partitioning response format"
RUN = "# run"
MEASURED = (
    "We take a model's probabilities of n active effectors, with a row for each input, in the "
    "columns q, p0, p1, .... We do not estimate bits from measured cells, since a small sample "
    "makes even pure noise seem to carry some. The R package SLEMI is made for that."
)
ROW_NUMBERS = re.compile(r"|i|index|row|row\.names|unnamed: 0|\.\.\.1")  # as pandas and R name them
REPEATS = re.compile(r"\b(rep|repeat|replicate|trial|run)\b")  # Their average is a response too.
REMARK = re.compile(r"#(?![A-Z/0#]+[!?]?$)")  # A spreadsheet's #N/A is none, but a lost value.
# An entry of numbers and the signs between them, as 9/10, 90% or 9 x 10^-1, but no date.
NUMERIC = re.compile(
    r"(?!\d+([-/.])\d+\1\d)(?=.*\d)([-+\d.,/%±~^*×·()' ]|(?<=[\d .])[eEx]| in | of )+"
)


class _Row(NamedTuple):
    line: int
    entries: list[str]
    remark: str  # the last one above it


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """`rows` of values as CSV, with Unix line ends."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def spreadsheet(rows: Iterable[Sequence[Any]]) -> str:
    """CSV with a byte-order mark, without which Excel misreads Greek letters."""
    return "\ufeff" + csv_text(rows)


def _write(path: PathLike, notes: list[Any], header: list[str], rows: list[Any]) -> None:
    lines = [[TITLE, FORMAT_VERSION], *notes, ["# rows", len(rows)], ["q", "weight", *header]]
    write_atomically(path, csv_text([*lines, *rows]))


def write_table(path: PathLike, q: Floats, weights: Floats, p: Floats) -> None:
    """Save the arguments of a Response in the file `path`."""
    header = [f"p{n}" for n in range(p.shape[1])]
    _write(path, [], header, np.column_stack([q, weights, p]).tolist())


def write_counts(
    path: PathLike, q: Floats, weights: Floats, counts: Integers, description: dict[str, Any]
) -> None:
    """Save the inputs and the arguments of a SimulatedResponse in the file `path`."""
    rest = {name: value for name, value in description.items() if name not in ("q", "weights")}
    inputs = np.column_stack([q, weights]).tolist()
    rows = [
        [*point, replica, *row]
        for replica, table in enumerate(counts.tolist())
        for point, row in zip(inputs, table, strict=True)
    ]
    header = ["replica", *(f"count{n}" for n in range(counts.shape[2]))]
    _write(path, [[RUN, json.dumps(rest)]], header, rows)


def _name(entry: str) -> str:
    """A column's name in its usual spelling. NumPy puts # before the first."""
    name = entry.lower().lstrip("# ").strip()
    name = re.sub(r"^(p|count)[ _.]?[(\[]?(?:n ?= ?)?(\d+)[)\].]?$", r"\1\2", name)
    return "weight" if name in ("weights", "w") else name


def _split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    for entries in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
        yield [entry.strip() for entry in entries]


def _header(lines: list[str]) -> tuple[int, str, list[str]]:
    """The header's place among the `lines`, what separates its names, and those names."""
    for place, line in enumerate(lines):
        for mark in ",;\t| " if re.search(r"(?i)\bq\b", line) else "":
            first = next(_split([line.lstrip("# ") if mark == " " else line], mark))
            names = [_name(entry) for entry in first]
            if "q" in names and {"p0", "p1", "count0"} & set(names):
                return place, mark, names
    raise ValueError(_what_else(lines))


def _what_else(lines: list[str]) -> str:
    """What a file without our header seems to be, to judge by the last line that has no number."""
    for line in reversed(lines):
        names = set(map(_name, re.split(r"[,;|\t]" if re.search(r"[,;|\t]", line) else " ", line)))
        if len(names - {""}) > 1 and not any(map(NUMERIC.fullmatch, names)):
            kind = "has no column q" if "p0" in names else "seems to have a row for each cell"
            return f"the table under {line!r:.80} {kind}. {MEASURED}"
    fault = "no header" if any(map(str.strip, lines)) else "the file is empty"
    return f"{fault}; a Response needs the columns q, p0, p1, ..., and may have weight"


def _lines(text: str) -> tuple[dict[str, str], list[str], list[_Row]]:
    """The notes that start with #, the names of the columns, and the rows under them."""
    lines = text.split("\n")
    place, above, header = _header(lines)
    body = [f"{line}\n" for line in lines[place + 1 :]]
    # `numpy.savetxt` may have been given a header with commas, and left to use spaces under it.
    first = next((line for line in body if line.strip() and line[0] != "#"), above)
    below = next((mark for mark in above + "\t;, " if mark in first), above)
    notes = [next(_split([x.lstrip("# ") if above == " " else x], above)) for x in lines[:place]]
    rows, remark = [], ""
    for number, entries in enumerate(_split(body, below), start=place + 2):
        if entries and REMARK.match(entries[0]):
            notes.append(entries)
            remark = " ".join(entries)
        elif any(entries):
            rows.append(_Row(number, entries, remark))
    values = {note[0].lower(): "".join(note[1:2]) for note in notes if note}
    return values, ["", *header] if _have_names(rows, header) else header, rows


def _have_names(rows: list[_Row], header: list[str]) -> bool:
    """Whether each row starts with a name that the header leaves out, as R writes them.

    A decimal comma also adds a value, but of the columns only the weight can start with 1, 2, ....
    """
    names = {row.entries[0] for row in rows if any(row.entries[len(header) :])}
    numbers = [name for name in names if NUMERIC.fullmatch(name)]
    counting = all(re.fullmatch(r"[1-9]\d*", name) for name in numbers)
    return len(names) == len(rows) and counting and not (numbers and header[0] == "weight")


def _check_groups(name: str, labels: list[str], q: list[float]) -> None:
    """Object if `labels` sort the rows into several tables, as wt and ko do."""
    sizes = Counter(labels)
    groups = [label for label, _ in sizes.most_common(2)]
    # Labels that seldom recur may be mere notes on single rows.
    recur = len(groups) == 2 and sizes[groups[1]] > 1 and len(labels) >= 2 * len(sizes)
    share_inputs = len(set(zip(labels, q, strict=True))) > len(set(q))
    found = f"{name} sorts the rows into groups, such as {' and '.join(map(repr, groups))}"
    if recur and share_inputs and not REPEATS.search(f"{name} {groups[0]}"):
        raise ValueError(
            f"{found}. Give each a file of its own, or remove the labels to pool them."
        )
    if all(groups) and (recur or share_inputs):
        warnings.warn(f"{found}. They are read as one table.", OddValueWarning, stacklevel=2)


def _table(header: list[str], rows: list[_Row]) -> Floats:
    """The numbers of `_columns`, with weights of 1 if there are none."""
    columns, table = _columns(header), []
    places = {name: header.index(name) for name in columns}
    for line, entries, _ in rows:
        if any(entries[len(header) :]):
            raise ValueError(f"line {line} has more values than columns; is there a decimal comma?")
        entries += [""] * (len(header) - len(entries))
        table.append([_number(name, entries[place], line) for name, place in places.items()])
    q = [numbers[0] for numbers in table]
    _check_groups("a remark", [row.remark for row in rows], q)
    for place, name in enumerate(header):
        entries = [] if name in places else [row.entries[place] for row in rows]
        may_weigh = "weight" not in places and not ROW_NUMBERS.fullmatch(name)
        if may_weigh and any(NUMERIC.fullmatch(plain(entry)) for entry in entries):
            raise ValueError(
                f"there is no column 'weight', but {name!r} holds numbers. If they are the "
                "weights, rename it. For equal weights, remove it, or add a 'weight' of ones."
            )
        numbered = ROW_NUMBERS.fullmatch(name) and len(set(filter(str.isdigit, entries))) == len(q)
        if entries and not numbered:
            _check_groups(f"the column {name!r}", entries, q)
    return np.array(table) if "weight" in places else np.insert(table, 1, 1.0, axis=1)


def read(path: PathLike) -> dict[str, Any]:
    """The arguments of a Response, or of a SimulatedResponse, from the file `path`."""
    notes, header, rows = _lines(unfenced(read_text(path)).replace("\xa0", " "))
    if float(notes.get(TITLE, FORMAT_VERSION)) != FORMAT_VERSION:
        raise ValueError(f"format {notes[TITLE]} is newer than this version of partitioning reads")
    if "count0" in header and "p0" not in header and RUN not in notes:
        raise ValueError(f"this is a table of counts, without our line '{RUN}'. {MEASURED}")
    if not rows:
        raise ValueError("there are no rows under the header")
    if float(notes.get("# rows", len(rows))) != len(rows):
        raise ValueError(
            f"there are {len(rows)} rows, not {notes['# rows']}; "
            "if you changed them on purpose, remove the line '# rows'"
        )
    table = _table(header, rows)
    if "replica" in header:
        return _simulated(table, notes)
    return {"q": table[:, 0], "weights": table[:, 1], "p": table[:, 2:]}


def _number(column: str, entry: str, line: int) -> float:
    try:
        return read_number(entry, f"column {column}")
    except ValueError as cause:
        raise ValueError(f"line {line}, column {column}: {entry!r:.60} {cause}") from None


def _columns(header: list[str]) -> list[str]:
    """The columns to read, in their usual order. Others, such as remarks, are passed over."""
    first, prefix = (["replica"], "count") if "replica" in header else ([], "p")
    given = [name for name in header if re.fullmatch(rf"q|weight|replica|{prefix}\d+", name)]
    wanted = ["q", *(["weight"] if "weight" in header else []), *first]
    wanted += [f"{prefix}{n}" for n in range(len(given) - len(wanted))]
    usual = f"q, weight, {prefix}0, {prefix}1, ..."
    checks.require(sorted(given) == sorted(wanted), "the columns", usual, given)
    return wanted


def _simulated(table: Floats, notes: dict[str, str]) -> dict[str, Any]:
    """The arguments of a SimulatedResponse."""
    description = None
    with suppress(json.JSONDecodeError):
        description = json.loads(notes.get(RUN, ""))
    if not isinstance(description, dict):
        raise ValueError(f"the line '{RUN}' must hold the run's description, as a JSON object")
    count = checks.integer("replicas", description.get("replicas"), low=2)
    if not np.array_equal(np.unique(table[:, 2]), np.arange(min(count, len(table) + 1))):
        raise ValueError(f"with {count} replicas, the column replica must count 0 to {count - 1}")
    order = np.argsort(table[:, 2], kind="stable")
    replicas = np.split(table[order], np.flatnonzero(np.diff(table[order, 2])) + 1)
    first = replicas[0][:, :2]
    if any(not np.array_equal(replica[:, :2], first) for replica in replicas):
        raise ValueError("every replica must list the same q and weights, in the same order")
    counts = np.array(replicas)[:, :, 3:]
    if not ((abs(counts) < MOST_COUNTS).all() and (counts % 1 == 0).all()):
        raise ValueError(f"counts must be whole numbers, below {MOST_COUNTS:g}")
    description |= {"q": first[:, 0].tolist(), "weights": first[:, 1].tolist()}
    return {"counts": counts.astype(np.int64), "description": description}
