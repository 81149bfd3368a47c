"""Turn a file with one row a person into a Survey, with errors that respect its design."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from recency import _arguments as arguments
from recency._arguments import Array
from recency._design import HEALTHY, OVER, UNDER, UNTESTED, Design, Scores, linearise
from recency.estimator import EstimateWarning
from recency.survey import Survey

if TYPE_CHECKING:
    from recency._cells import Column

__all__ = ["Rows", "read_survey"]


@dataclass(frozen=True, repr=False)
class Rows:
    """An account of the rows behind a survey or a group, as plain unweighted counts.

    read = left_out (no HIV result) + negative + recent + long_term + untested.
    clusters and strata count those with somebody in them; None if no such column was named.
    """

    read: int
    left_out: int
    negative: int
    recent: int
    long_term: int
    untested: int
    clusters: int | None
    strata: int | None
    notes: tuple[str, ...]

    @property
    def used(self) -> int:
        """Rows with an HIV result."""
        return self.read - self.left_out

    @property
    def positive(self) -> int:
        """Rows of people with HIV."""
        return self.used - self.negative

    def __repr__(self) -> str:
        lines = [
            f"Rows: {self.read:,} read, {self.left_out:,} left out (no HIV result), "
            f"{self.used:,} used",
            f"  {self.negative:,} HIV-negative, {self.positive:,} HIV-positive ({self.recent:,} "
            f"recent, {self.long_term:,} long-term, {self.untested:,} untested)",
        ]
        design = {"Clusters": self.clusters, "Strata": self.strata}
        lines += [f"  {name}: {count:,}" for name, count in design.items() if count]
        return "\n".join([*lines, *(f"  {note}" for note in self.notes)])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _FileSurvey(Survey):
    rows: Rows
    _scores: Scores | None = None

    def _covariance_with(self, other: Survey) -> Array:
        if self._scores and isinstance(other, _FileSurvey) and other._scores:
            return self._scores.covariance(other._scores)
        return super()._covariance_with(other)

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{self.rows!r}"


def read_survey(
    source: Any,
    status: str,
    recent: str,
    weight: str | None = None,
    cluster: str | None = None,
    stratum: str | None = None,
    by: str | None = None,
    *,
    status_codes: Mapping[Any, str | None] | None = None,
    recent_codes: Mapping[Any, str | None] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Any:
    """Read a Survey from a DataFrame or a file (delimited text, .xlsx or .dta), one row a person.

    status, recent: the columns with the HIV result and the recency result.
    weight, cluster, stratum: the design's columns. With any of them, counts are weighted (and
        scaled to the number of rows used), and the design effects and correlation come from
        Taylor linearisation. Cluster numbers may repeat across strata.
    by: a column of groups. The result is then a dict of Surveys, each a domain of the whole
        design. Its keys are the groups' names, or ints if all are whole numbers.
    status_codes, recent_codes: what the file's own codes mean, such as
        {1: "positive", 2: "negative", 99: "missing"} or {"R": "recent", "LT": "long-term"}.
    sheet, encoding, decimal: the worksheet, the text encoding and the weights' decimal mark,
        for a file that leaves them in doubt.

    Each Survey has `.rows`, an account of the rows read. The source is never changed.

    >>> import pandas as pd
    >>> people = pd.DataFrame({"hiv": ["neg", "neg", "pos", "pos"], "lag": ["", "", "recent", ""]})
    >>> read_survey(people, "hiv", "lag") == Survey(healthy=2, under=1, over=0, untested=1)
    True
    """
    # Imported here so that `import recency` does not wait for pandas.
    from recency._cells import NO, UNKNOWN, YES, fold
    from recency._tables import read_table

    optional = {"weight": weight, "cluster": cluster, "stratum": stratum, "by": by}
    names = {"status": status, "recent": recent}
    names.update({argument: name for argument, name in optional.items() if name is not None})
    for argument, name in names.items():
        if not isinstance(name, str | int) or not fold(name):
            raise ValueError(f"{argument} is {name!r:.60}: it must be the name of one column.")
    if fold(status) == fold(recent):
        raise ValueError(f"status and recent both name {status!r}: each needs its own column.")
    if decimal is not None:
        arguments.one_of("decimal", decimal, (".", ","))
    table = read_table(source, names, sheet, encoding, decimal)
    columns = {argument: table.column(argument, name) for argument, name in names.items()}

    hiv, recency = columns["status"].results(status_codes), columns["recent"].results(recent_codes)
    cure = "Correct them, or if the codes were misread, give status_codes= or recent_codes=."
    fault = "a recent result for an HIV-negative person"
    columns["recent"].refuse((hiv == NO) & (recency == YES), fault, cure)
    used = hiv != UNKNOWN
    left_out = ~used & ~table.empty_among(~used)
    if not used.any():
        raise ValueError(f"The table is empty: no row has an HIV result in the column {status!r}.")
    kind = np.select([hiv == NO, recency == YES, recency == NO], [HEALTHY, UNDER, OVER], UNTESTED)

    weights = None
    if weight is not None:
        weights = columns["weight"].weights(used, decimal, table.point_is_decimal)
    people = _People(kind, left_out, weights, *_design_of(columns, used))

    notes = [table.note] if table.note else []
    if left_out.any():
        where = columns["status"].where(left_out)
        _warn(f"Left out for having no HIV result: {left_out.sum():,} ({where}).")
    if np.count_nonzero(used & (kind == UNDER)) > 5 and not np.any(used & (kind == OVER)):
        _warn(
            f"Every recency result in {recent!r} is recent. If a blank there means long-term, "
            'give recent_codes={"": "long-term"}.'
        )
    if by is None:
        return people.survey("the survey", np.flatnonzero(used | left_out), columns, notes)

    group, labels = columns["by"].labels()
    if (no_group := used & (group < 0)).any():
        where = columns["by"].where(no_group)
        notes.append(f"In no group, because {by!r} is missing: {no_group.sum():,} ({where}).")
        _warn(notes[-1])
    members = _members(np.where(used | left_out, group, -1), len(labels))
    groups = {}
    for label, rows in sorted(zip(labels, members, strict=True), key=lambda pair: pair[0]):
        if used[rows].any():
            groups[label] = people.survey(f"the group {label!r}", rows, columns, notes)
    if not groups:
        raise ValueError(f"The by column {by!r} is blank for everyone with an HIV result.")
    return groups


@dataclass(frozen=True)
class _People:
    """One entry in each array for every row of the table."""

    kind: np.ndarray
    left_out: np.ndarray
    weight: Array | None
    design: Design | None
    cluster: np.ndarray

    def survey(
        self, who: str, rows: np.ndarray, columns: dict[str, "Column"], notes: list[str]
    ) -> Survey:
        used = rows[~self.left_out[rows]]
        kind = self.kind[used]
        weight = np.ones(used.size) if self.weight is None else self.weight[used]
        if not np.any((kind == HEALTHY) & (weight > 0)):
            weighted = " with a weight above zero" * (self.weight is not None)
            raise ValueError(f"Nobody{weighted} in {who} is HIV-negative, so it has no incidence.")
        healthy, under, over, untested = np.bincount(kind, minlength=4).tolist()
        account = rows.size, rows.size - used.size, healthy, under, over, untested
        if self.design is None:
            return _FileSurvey(
                healthy, under, over, untested, rows=Rows(*account, None, None, tuple(notes))
            )

        fields, scores = linearise(who, self.design, self.cluster[used], kind, weight)
        clusters = strata = None
        if "cluster" in columns:
            clusters = scores.clusters.size
        if "stratum" in columns:
            in_strata = np.bincount(self.design.stratum_of_cluster[scores.clusters])
            strata = int(np.count_nonzero(in_strata))
        account_of_rows = Rows(*account, clusters, strata, tuple(notes))
        return _FileSurvey(**fields, rows=account_of_rows, _scores=scores)


def _design_of(columns: dict[str, "Column"], used: np.ndarray) -> tuple[Design | None, np.ndarray]:
    """The design, and each used row's cluster. With no cluster column, each person is one."""
    import pandas as pd

    cluster = np.zeros(used.size, dtype=np.intp)
    if not {"weight", "cluster", "stratum"}.intersection(columns):
        return None, cluster

    def labels(argument: str) -> tuple[np.ndarray, list[Any]]:
        numbers, names = columns[argument].labels()
        cure = f"Everyone with an HIV result needs a {argument}."
        columns[argument].refuse(used & (numbers < 0), "a missing value", cure)
        return numbers, names

    stratum, stratum_names = labels("stratum") if "stratum" in columns else (cluster.copy(), [])
    if "cluster" in columns:
        within, names = labels("cluster")
        cluster[used], pairs = pd.factorize((stratum * len(names) + within)[used])
        stratum_of_cluster = pairs // len(names)
    else:
        stratum_of_cluster = stratum[used]
        cluster[used] = np.arange(stratum_of_cluster.size)

    sizes = np.bincount(stratum_of_cluster)
    if (lonely := np.flatnonzero(sizes == 1)).size:
        unit = "cluster" if "cluster" in columns else "person"
        if not stratum_names:
            raise ValueError(f"The survey has only one {unit}, so its variance cannot be measured.")
        listed = ", ".join(f"{stratum_names[number]!r:.40}" for number in lonely[:10])
        where = columns["stratum"].where(used & np.isin(stratum, lonely))
        raise ValueError(
            f"A stratum with only one {unit} has no measurable variance: {listed} ({where}). "
            "Merge each with a similar stratum, keeping their cluster numbers distinct, or leave "
            "out stratum=, which is usually conservative if no cluster number is used twice."
        )
    # Strata seen only in left-out rows have no clusters; any size keeps their zero sums finite.
    return Design(stratum_of_cluster, np.maximum(sizes, 2)), cluster


def _members(group: np.ndarray, count: int) -> list[np.ndarray]:
    """The rows of each group, in one pass. A small integer type lets NumPy use a radix sort."""
    shifted = (group + 1).astype(np.min_scalar_type(count))
    ends = np.cumsum(np.bincount(shifted, minlength=count + 1))
    return np.split(np.argsort(shifted, kind="stable"), ends[:-1])[1:]


def _warn(message: str) -> None:
    warnings.warn(message, EstimateWarning, stacklevel=3)
