"""What a run with a parameter file found, and the folder that keeps it."""

import os
import re
import sys
import warnings
from itertools import chain, count
from pathlib import Path
from typing import Any

from ..laboratory.survey import Survey
from ..laboratory.words import Answer, conditions
from ..support.files import blaming, read_text, write_atomically
from ..support.markup import escaped
from ..support.tables import Table
from ..support.version import __version__
from .execution import declared_parameters
from .parameters import read_yaml, resolve
from .parameters.membrane import BLANKS, OPTIONAL
from .selection import SAVED
from .systems import OTHERS, survey_of

NAME, TITLE = "report.md", "# Report on "
CERTAIN, CENTRAL, SPREAD = "The verdict", "At the central values", "Over what is uncertain"
COLUMNS = ("file", "help in", "gain, 5% to 95%", "gain", "over", "report")  # of a comparison
UNFINISHED = "This run has not finished, so the figures here may be from an earlier one."
# Folders that other commands fill or remove, and those that are hidden or lead elsewhere, as "..".
RESERVED = re.compile(r"(?is)book|build|custom|figures|notebooks|quick|(fresh|quick)-runs.*|\..*")


def _title_in(folder: Path) -> str:
    """The first line of the report in `folder`, or "" if there is none."""
    report = folder / NAME
    return report.read_text("utf-8", "replace").split("\n")[0] + "\n" if report.exists() else ""


def _as_typed(table: Table) -> Table:
    """`table` such that Markdown shows each entry as it is."""
    return Table(table.header, [list(map(escaped, row)) for row in table.rows])


class Report:
    """A parameter file, and what came of it.

    Parameters
    ----------
    file : Path
        The YAML file. A fault in it raises a ValueError that names it.
    notebooks : list of Path
        Those that will get its values.
    defaults : dict
        Values that replace the notebooks' own, but not the file's.

    Attributes
    ----------
    given : dict
        The file's values, converted for the notebooks.
    parameters : dict
        What the notebooks are to get: `defaults`, and a blank for each field that is not given.
    folder : Path
        Where the report and the figures go, once `settle` has chosen.
    """

    def __init__(self, file: Path, notebooks: list[Path], defaults: dict[str, Any]) -> None:
        declared = {k: v for path in notebooks for k, v in declared_parameters(path).items()}
        declared.pop("output", None)
        is_membrane = BLANKS.keys() - OPTIONAL <= declared.keys()
        self.file = file.expanduser()
        self.notebooks = notebooks
        self.answers: dict[str, Answer] = {}  # by heading, in the order in which they were found
        self.row = {"file": str(self.file)}  # its line in a comparison of files, by column
        with warnings.catch_warnings(record=True) as caught, blaming(self.file):
            written = read_yaml(self.file)
            self.given = resolve(written, declared)
            # A notebook's own membrane must not stand in for what the file leaves out.
            blanks = dict.fromkeys(OPTIONAL if is_membrane else [], "")
            self.parameters = blanks | defaults | self.given
            settings = {name: declared[name] for name in OTHERS.keys() & declared.keys()}
            self.survey = survey_of(settings | self.parameters) if is_membrane else None
        read = {name: self.parameters.get(name, value) for name, value in declared.items()}
        if self.survey:
            read |= {name: each.text for name, each in self.survey.system.readings.items()}
            read["readout"] = self.survey.system.readout
        written = dict(zip(self.given, written.values(), strict=True))
        rows = [[k, written.get(k, ""), str(v)] for k, v in read.items() if v not in ("", None)]
        self.values = Table(["name", "as given", "as read"], rows)
        self.notes = [str(each.message) for each in caught]
        sys.stderr.writelines(f"warning: {file}: {note}\n" for note in self.notes)

    def settle(self, project: Path, place: Path, *, inside: bool) -> None:
        """Take the folder `place`, or with `inside` a new one in it, or this file's own."""
        source = self.file.resolve()
        # A path within the project stays true when the project is moved.
        shown = source.relative_to(project) if source.is_relative_to(project) else source
        self.title = f"{TITLE}{escaped(os.fsencode(shown).decode(errors='replace'))}\n"
        stem = self.file.stem
        names = chain([stem, f"{source.parent.name}-{stem}"], (f"{n}-{stem}" for n in count(2)))
        folders = (place / name for name in names if not RESERVED.fullmatch(name))
        free = (each for each in folders if _title_in(each) == self.title or not each.exists())
        self.folder = (next(free) if inside else place).resolve()
        if not (title := _title_in(self.folder)):
            self.save()
        elif not title.startswith(TITLE):
            raise ValueError(f"{self.folder / NAME} is not ours to replace; change --output")

    def judge(self) -> None:
        """Print and save the central verdict, and then the spread if anything is uncertain."""
        if survey := self.survey:
            with blaming(self.file):
                self._judge(survey)
        self.save()
        print(f"The report on {self.file} is {self.folder / NAME}", flush=True)

    def _judge(self, survey: Survey) -> None:
        heading = CENTRAL if survey.system.uncertain else CERTAIN
        print(f"{self.file}, {heading.lower()}:", flush=True)
        gain = survey.verdict()
        self.row |= {"gain": gain.amount, "over": conditions(survey.system, survey.system.signals)}
        # The first sentence is kept and shown while the side gains are still being simulated.
        self.answers[heading] = gain.answer(beside=False)
        self.save()
        print(gain.verdict, flush=True)
        self.answers[heading] = gain.answer()
        self.save()
        print(self.answers[heading].body(), end="\n\n", flush=True)
        if survey.system.uncertain:
            print(f"{self.file}, {SPREAD.lower()}:", flush=True)
            spread = survey.spread()
            self.answers[SPREAD] = spread.answer()
            self.row["help in"] = f"{spread.chance:.0%}"
            self.row["gain, 5% to 95%"] = f"{spread.low:z.2f} to {spread.high:z.2f} bits"
            print(f"{spread!r}\n", flush=True)

    def figures(self) -> list[str]:
        """Each figure that the notebooks have saved here, and its caption, as Markdown."""
        names = SAVED.findall(b"".join(map(Path.read_bytes, self.notebooks)))
        parts = []
        for name in dict.fromkeys(map(bytes.decode, names)):
            if (self.folder / f"{name}.png").exists():
                captions = self.folder.glob(f"data/{name}.md")
                parts += [f"![{name}]({name}.png)", *(read_text(each).strip() for each in captions)]
        return ["## Figures", *parts] if parts else []

    def save(self, ending: str = UNFINISHED) -> None:
        """Write the report as it stands, with the spread first, and `ending` last."""
        figures = [] if ending == UNFINISHED else self.figures()
        answers = [f"## {k}\n\n{v.as_markdown()}" for k, v in reversed(self.answers.items())]
        notes = [f"Warning: {escaped(note)}" for note in self.notes]
        origin = f"Read from {escaped(self.file.resolve())} by partitioning {__version__}."
        values = ["## Values", *notes, _as_typed(self.values), origin]
        parts = [self.title.strip(), *answers, *figures, *values, ending]
        text = "\n\n".join(map(str, parts)).strip() + "\n"
        write_atomically(self.folder / NAME, text.encode(errors="replace"))


def summarise(reports: list[Report]) -> None:
    """Finish `reports`, and repeat their leading verdicts. Several end with a table."""
    rows = [report.row | {"report": os.path.relpath(report.folder / NAME)} for report in reports]
    header = [column for column in COLUMNS if any(column in row for row in rows)]
    table = Table(header, [[row.get(column, "") for column in header] for row in rows])
    for report in reports:
        report.save(f"## Comparison\n\n{_as_typed(table)}" if len(reports) > 1 else "")
        if report.answers:
            print(f"\n{report.file}: {[*report.answers.values()][-1].summary()}")
    if len(reports) > 1:
        print(f"\n{table}")
