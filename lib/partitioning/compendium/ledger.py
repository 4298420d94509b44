"""The claims that a notebook tests, each beside our result, and the files that keep them."""

import csv
import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..support import checks
from ..support.csv_format import spreadsheet
from ..support.files import PathLike, read_text, write_atomically
from ..support.numerals import rounded
from ..support.output import output_folder
from ..support.tables import Table
from . import grading
from .grading import DIFFERS, HOLDS, HOLDS_ROUGHLY, UNRESOLVED, results, show, standard_errors

KINDS = "prediction", "algebra", "calibrated", "misprint", "remark"
PREDICTION, ALGEBRA, CALIBRATED, MISPRINT, REMARK = KINDS
HEADER = "Where", "Claim", "Paper", "Ours", "Verdict"
CONFIRMED, NOT_CONFIRMED, NOT_GRADED = "confirmed", "not confirmed", "not graded"
TIE_DIGITS = 7  # Cases that agree this far tie, so that no processor's last bits choose among them.

Texts = tuple[str, str, str, str]  # where, claim, paper, ours


class Claim(NamedTuple):
    """One row of the ledger, as text.

    Attributes
    ----------
    where, claim : str
        The place in the paper, and what it says there.
    paper, ours : str
        The two results.
    verdict : str
        Such as "holds" or "differs".
    note : str
        The reason for a difference, or "".
    kind : str, default "prediction"
        Or "algebra", "calibrated", "misprint" or "remark".
    """

    where: str
    claim: str
    paper: str
    ours: str
    verdict: str
    note: str
    kind: str = PREDICTION


class Finding(NamedTuple):
    """A result for the top of the ledger's page, with the arguments of `Ledger.finding`."""

    rank: int
    headline: str
    text: str


class Ledger:
    """The claims that one notebook tests. Each method adds a row, and `save` shows them all.

    Parameters
    ----------
    notebook : str
        The notebook's file name, without its extension.
    output : path, optional
        The folder of figures; by default the one that `save_figure` uses.
    quiet : bool, default False
        If false, each method also returns its row for display.

    Examples
    --------
    >>> ledger = Ledger("mine", quiet=True)
    >>> ledger.value("Fig. 6C", "The best information", "1.35 bits", 1.344, error=0.008)
    >>> ledger.value("Fig. 5B", "The best size", "≈ 3", 2.04, note="The peak is flat.")
    >>> [row.verdict for row in ledger.rows.values()]
    ['holds', 'differs']
    """

    def __init__(self, notebook: str, output: PathLike = "", *, quiet: bool = False) -> None:
        self.notebook, self.output = notebook, output
        self.quiet = checks.flag("quiet", quiet)
        self.rows: dict[str, Claim] = {}  # by text, so that rerunning a cell adds nothing
        self.findings: dict[int, Finding] = {}

    @property
    def path(self) -> Path:
        """Where `save` writes. A parameter that is changed meanwhile moves the default folder."""
        return output_folder(self.output) / "data" / f"claims_{self.notebook}.csv"

    def _add(self, row: Claim) -> Table | None:
        row = row._replace(**{name: _text(name, getattr(row, name)) for name in row._fields[:4]})
        row = row._replace(note=" ".join(str(row.note).split()))  # A table's row is one line.
        elsewhere = self.rows.get(row.claim, row).where != row.where
        self.rows[f"{row.claim} ({row.where})" if elsewhere else row.claim] = row
        return None if self.quiet else _table([row])

    def _graded(
        self, texts: Texts, verdict: str, note: str, calibrated: bool, algebra: bool = False
    ) -> Table | None:
        kind = ALGEBRA if checks.flag("algebra", algebra) else PREDICTION
        kind = CALIBRATED if checks.flag("calibrated", calibrated) else kind
        return self._add(Claim(*texts, verdict, "" if verdict == HOLDS else note, kind))

    def value(
        self,
        where: str,
        claim: str,
        paper: str,
        ours: float,
        error: float = 0,
        note: str = "",
        *,
        calibrated: bool = False,
    ) -> Table | None:
        """Grade one number.

        Parameters
        ----------
        where, claim : str
            The place in the paper, and what it says there, with its hedges.
        paper : str
            The paper's value, such as "1.35 bits" or "≈ 30%". As text, its last digit is known.
        ours : float
            Our value, in the same unit.
        error : float, default 0
            Its standard error.
        note : str, optional
            Why ours differs. It is dropped if the claim holds.
        calibrated : bool, default False
            Whether our model was chosen to meet the claim, which is then no prediction.

        Returns
        -------
        Table or None
            The row, unless the ledger is quiet.
        """
        quoted, values = grading.quoted_value(paper), results("ours", ours)
        checks.require(values.size == 1, "ours", "one number (`range` takes several)", ours)
        spread = standard_errors("error", error, 1)[0]
        texts = where, claim, quoted.text, show(values[0], spread) + quoted.unit
        return self._graded(texts, grading.grade(quoted, values[0], spread), note, calibrated)

    def range(
        self,
        where: str,
        claim: str,
        paper: str | tuple[float, float],
        ours: ArrayLike,
        error: ArrayLike = 0,
        note: str = "",
        *,
        calibrated: bool = False,
    ) -> Table | None:
        """Grade numbers that should all lie in a range.

        Parameters
        ----------
        where, claim : str
            The place in the paper, and what it says there, with its hedges.
        paper : str or (float, float)
            The range, such as "~1 to 10", "below 1%" or (1, 10).
        ours : array_like
            Our values, in the same unit.
        error : array_like, default 0
            One standard error for all, or one for each.
        note : str, optional
            Why ours differs. It is dropped if the claim holds.
        calibrated : bool, default False
            Whether our model was chosen to meet the claim, which is then no prediction.

        Returns
        -------
        Table or None
            The row, unless the ledger is quiet.
        """
        quoted, values = grading.quoted_range(paper), results("ours", ours)
        cases = list(zip(values, standard_errors("error", error, values.size), strict=True))
        shown = " to ".join(dict.fromkeys(show(*case) for case in (min(cases), max(cases))))
        verdict = grading.worst([grading.grade(quoted, *case) for case in cases])
        texts = where, claim, quoted.text, shown + quoted.unit
        return self._graded(texts, verdict, note, calibrated)

    def equal(
        self,
        where: str,
        claim: str,
        paper: ArrayLike,
        ours: ArrayLike,
        error: ArrayLike = 0,
        note: str = "",
        *,
        at: Sequence[str] = (),
        calibrated: bool = False,
        algebra: bool = False,
    ) -> Table | None:
        """Grade values of the paper's formula against ours.

        The row shows the largest value if all agree, and otherwise the worst case.

        Parameters
        ----------
        where, claim : str
            The place in the paper, and what it says there, with its hedges.
        paper, ours : array_like
            The two values in each case.
        error : array_like, default 0
            One standard error for all of ours, or one for each.
        note : str, optional
            Why ours differs. It is dropped if the claim holds.
        at : list of str, optional
            A name for each case, such as "q = 0.5".
        calibrated : bool, default False
            Whether our model was chosen to meet the claim, which is then no prediction.
        algebra : bool, default False
            Whether the row only checks a derivation, which is no prediction either.

        Returns
        -------
        Table or None
            The row, unless the ledger is quiet.
        """
        theirs, values = results("paper", paper), results("ours", ours)
        if theirs.size != values.size or not np.isfinite(theirs).all():
            raise ValueError(f"paper must be {values.size} finite numbers, one for each of ours")
        errors = standard_errors("error", error, values.size)
        verdicts = list(map(grading.grade, map(grading.formula, theirs), values, errors))
        size = abs(theirs) if grading.worst(verdicts) == HOLDS else abs(values - theirs)
        i = _worst_case(verdicts, -size)
        which = "largest" if verdicts[i] == HOLDS else "worst"
        shown = show(values[i], errors[i]) + _case(at, i, values.size, which)
        texts = where, claim, show(theirs[i]), shown
        return self._graded(texts, verdicts[i], note, calibrated, algebra)

    def compare(
        self,
        where: str,
        claim: str,
        ours: Mapping[str, ArrayLike],
        errors: Sequence[ArrayLike] | None = None,
        note: str = "",
        *,
        at: Sequence[str] = (),
        calibrated: bool = False,
    ) -> Table | None:
        """Grade an order of quantities. The row shows the closest case.

        Parameters
        ----------
        where, claim : str
            The place in the paper, and what it says there, with its hedges.
        ours : dict of str to array_like
            The quantities in the order that the paper claims, largest first. Each is one number,
            or one for each case.
        errors : list of array_like, optional
            Their standard errors in the same order, taken as independent; by default 0.
        note : str, optional
            Why ours differs. It is dropped if the claim holds.
        at : list of str, optional
            A name for each case, such as "q = 0.5".
        calibrated : bool, default False
            Whether our model was chosen to meet the claim, which is then no prediction.

        Returns
        -------
        Table or None
            The row, unless the ledger is quiet.
        """
        is_order = isinstance(ours, Mapping) and len(ours) > 1
        checks.require(is_order, "ours", "a dict of two or more quantities", ours)
        given = [results(f"ours[{name!r}]", each) for name, each in ours.items()]
        count = max(each.size for each in given)
        if any(each.size not in (1, count) for each in given):
            raise ValueError(f"each quantity of ours must have 1 or {count} values")
        errors = [0] * len(given) if errors is None else errors
        if isinstance(errors, Mapping) or not np.iterable(errors) or len(errors) != len(given):
            raise ValueError(f"errors must be a list with an entry for each of {list(ours)}")
        values = np.array([np.broadcast_to(each, count) for each in given])
        spread = np.array([standard_errors("errors", each, count) for each in errors])
        larger, smaller = values[:-1], values[1:]
        noise = np.hypot(spread[:-1], spread[1:])
        with np.errstate(invalid="ignore", divide="ignore"):
            gaps = np.where(larger == smaller, 0, larger - smaller)  # ∞ ties with ∞
            # A simulated gap is measured in its errors, and an exact one in its values.
            scale = np.where(noise > 0, noise, abs(larger) + abs(smaller))
            closeness = np.where(np.isfinite(gaps / scale), gaps / scale, np.sign(gaps))
        verdicts = list(map(grading.grade_gap, gaps.ravel(), noise.ravel()))
        i = _worst_case(verdicts, closeness.ravel())
        which = "worst" if verdicts[i] == DIFFERS else "closest"
        shown = _chain(values[:, i % count], spread[:, i % count])
        texts = where, claim, " > ".join(ours), shown + _case(at, i % count, count, which)
        return self._graded(texts, verdicts[i], note, calibrated)

    def positive(
        self,
        where: str,
        claim: str,
        margins: ArrayLike,
        errors: ArrayLike = 0,
        note: str = "",
        *,
        calibrated: bool = False,
    ) -> Table | None:
        """Grade differences that should be above zero. `compare` is better: it shows both sides.

        Parameters
        ----------
        where, claim : str
            The place in the paper, and what it says there, with its hedges.
        margins : array_like
            The differences. One within two standard errors of zero "holds roughly".
        errors : array_like, default 0
            One standard error for all, or one for each.
        note : str, optional
            Why ours differs. It is dropped if the claim holds.
        calibrated : bool, default False
            Whether our model was chosen to meet the claim, which is then no prediction.

        Returns
        -------
        Table or None
            The row, unless the ledger is quiet.
        """
        gaps = results("margins", margins)
        count = gaps.size if gaps.size > 1 else np.size(errors)
        gaps, spread = np.broadcast_arrays(gaps, standard_errors("errors", errors, count))
        verdicts = list(map(grading.grade_gap, gaps, spread))
        i = _worst_case(verdicts, gaps - grading.SIGMAS * spread)
        verdict = HOLDS_ROUGHLY if verdicts[i] == UNRESOLVED else verdicts[i]
        shown = show(gaps[i], spread[i]) + _case((), i, gaps.size, "least")
        return self._graded((where, claim, "above zero", shown), verdict, note, calibrated)

    def identity(
        self,
        where: str,
        claim: str,
        true: bool,
        note: str = "",
        *,
        paper: str = "true",
        ours: str = "",
        calibrated: bool = False,
        algebra: bool = False,
    ) -> Table | None:
        """Grade a statement that is true or not.

        Parameters
        ----------
        where, claim : str
            The place in the paper, and what it says there, with its hedges.
        true : bool
            Whether we find it so.
        note : str, optional
            Why ours differs. It is dropped if the claim holds.
        paper, ours : str, optional
            What was compared, in words; by default "true" or "false".
        calibrated : bool, default False
            Whether our model was chosen to meet the claim, which is then no prediction.
        algebra : bool, default False
            Whether the row only checks a derivation, which is no prediction either.

        Returns
        -------
        Table or None
            The row, unless the ledger is quiet.
        """
        true = _truth("true", true)
        texts = where, claim, paper, ours or str(true).lower()
        return self._graded(texts, HOLDS if true else DIFFERS, note, calibrated, algebra)

    def misprint(
        self, where: str, what: str, printed: str, correct: str, confirmed: bool, note: str = ""
    ) -> Table | None:
        """Record a slip of the pen.

        Parameters
        ----------
        where, what : str
            The place in the paper, and the thing that is misprinted.
        printed, correct : str
            What stands there, and what should.
        confirmed : bool
            Whether the printed form fails and ours does not.
        note : str, optional
            How that was seen.

        Returns
        -------
        Table or None
            The row, unless the ledger is quiet.
        """
        verdict = CONFIRMED if _truth("confirmed", confirmed) else NOT_CONFIRMED
        return self._add(Claim(where, what, printed, correct, verdict, note, MISPRINT))

    def remark(self, where: str, what: str, paper: str, ours: str, note: str = "") -> Table | None:
        """Record something that a reader should know, but that tests no claim of the paper.

        Parameters
        ----------
        where, what : str
            The place in the paper, and the subject.
        paper, ours : str
            What the paper says of it, and what we find.
        note : str, optional
            Shown under the subject.

        Returns
        -------
        Table or None
            The row, unless the ledger is quiet.
        """
        return self._add(Claim(where, what, paper, ours, NOT_GRADED, note, REMARK))

    def finding(self, rank: int, headline: str, text: str) -> None:
        """Record a result for the top of the ledger's page.

        Parameters
        ----------
        rank : int
            Its place among the findings of all notebooks, from 1.
        headline, text : str
            One sentence, shown in bold, and the evidence for it.
        """
        rank = checks.integer("rank", rank)
        self.findings[rank] = Finding(rank, _text("headline", headline), _text("text", text))

    def save(self) -> Table:
        """Write the rows and findings to the data folder, and return the rows as one table."""
        write_atomically(self.path, spreadsheet([Claim._fields, *self.rows.values()]))
        findings = self.path.with_name(self.path.name.replace("claims_", "findings_", 1))
        if self.findings:
            rows = [Finding._fields, *sorted(self.findings.values())]
            write_atomically(findings, spreadsheet(rows))
        else:
            findings.unlink(missing_ok=True)
        return _table(sorted(self.rows.values(), key=lambda row: KINDS.index(row.kind)))


def _text(name: str, text: Any) -> str:
    checks.require(isinstance(text, str) and text.strip(), name, "a text that is not empty", text)
    return " ".join(text.split())


def _truth(name: str, value: Any) -> bool:
    """Anything that says yes or no; not a text, a list or NaN, which Python would call true."""
    with suppress(TypeError, ValueError):
        [single] = np.ravel(value)
        # None counts as no: it is sympy's answer when it cannot show that something is zero.
        if not isinstance(single, str | bytes) and single == single:
            return bool(single)
    raise ValueError(f"{name} must be True or False; got {value!r:.80}")


def _worst_case(verdicts: list[str], score: checks.Floats) -> int:
    """The case with the worst verdict and the lowest score; the first, if they tie to rounding."""
    ranks = [grading.WORST_FIRST.index(verdict) for verdict in verdicts]
    return int(np.lexsort(([rounded(x, TIE_DIGITS) for x in score], ranks))[0])


def _case(at: Sequence[str], index: int, count: int, which: str) -> str:
    if isinstance(at, str) or len(at) not in (0, count):
        raise ValueError(f"at must be a list that names each of the {count} cases; got {at!r:.80}")
    place = f" at {at[index]}" if len(at) else ""
    return place + (f" (the {which} of {count:,} cases)" if count > 1 else "")


def _chain(values: checks.Floats, errors: checks.Floats) -> str:
    """Such as "0.463 > 0.332", with enough digits to tell neighbours apart."""
    for digits in range(3, 10):
        shown = [show(*case, digits) for case in zip(values, errors, strict=True)]
        if all(a != b for a, b in pairwise(shown)):
            break
    signs = [" > " if a > b else " < " if a < b else " = " for a, b in pairwise(values)]
    return "".join(a + b for a, b in zip(shown, [*signs, ""], strict=True))


def plain(text: str) -> str:
    """`text` such that Markdown takes no star, as in π*, for emphasis."""
    return text.replace("*", "\\*")


def cells(row: Claim) -> list[str]:
    """A row as Markdown, with its note under the claim."""
    where, claim, paper, ours = map(plain, row[:4])
    claim += f"<br>*{plain(row.note)}*" if row.note else ""
    return [where, claim, paper, ours, f"**{row.verdict}**"]


def _table(rows: list[Claim]) -> Table:
    lines = [cells(row) for row in rows]
    for line, row in zip(lines, rows, strict=True):
        if row.kind != PREDICTION:
            line[-1] = f"{row.kind}: {line[-1]}" if row.kind != REMARK else REMARK
    return Table(HEADER, lines)


def _read(figures: Path, prefix: str, fields: Sequence[str]) -> list[tuple[str, dict[str, str]]]:
    found = []
    for path in sorted(Path(figures).glob(f"data/{prefix}_*.csv")):
        reader = csv.DictReader(io.StringIO(read_text(path)))
        for row in reader:
            if None in map(row.get, fields) or row.get("kind", PREDICTION) not in KINDS:
                raise ValueError(
                    f"{path}, line {reader.line_num}: not a row of {prefix}, which has the columns "
                    f"{', '.join(fields)}. Run its notebook again."
                )
            found.append((path.stem.removeprefix(f"{prefix}_"), row))
    return found


def read_claims(figures: Path) -> list[tuple[str, Claim]]:
    """Every saved claim. A row without a kind is a prediction.

    Parameters
    ----------
    figures : path
        A folder of figures, whose data/ holds the files of `Ledger.save`.

    Returns
    -------
    list of (str, Claim)
        Each row with the name of its notebook.
    """
    return [
        (name, Claim(**{field: row[field] for field in Claim._fields if field in row}))
        for name, row in _read(figures, "claims", Claim._fields[:6])
    ]


def read_findings(figures: Path) -> list[tuple[str, Finding]]:
    """Every saved finding by rank, with the name of its notebook."""
    rows = _read(figures, "findings", Finding._fields)
    found = [(name, Finding(int(row["rank"]), row["headline"], row["text"])) for name, row in rows]
    return sorted(found, key=lambda each: each[1].rank)
