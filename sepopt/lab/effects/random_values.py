"""The test for values set at random: does the effect depend on the cause, given the other members?

A column becomes a few features: an indicator for each level if it is categorical, and its ranks and
their squares if it is continuous. The effect's features are regressed on those of all members, and
the cause's share is measured by Pillai's trace, which is compared with a chi-squared distribution.
With no other member this is Pearson's test of a contingency table, or Spearman's test widened to
U-shapes and changes of spread. Members have no parents, so conditioning on them opens no path.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, chndtr

from sepopt.core.errors import InputError
from sepopt.core.terms import Node
from sepopt.lab.data.columns import present
from sepopt.lab.experiments import Evidence, Experiment, Floats, Rows

# With "auto", a column of numbers is categorical if it takes at most this many values.
_MOST_NUMERIC_LEVELS = 5
# Rarer levels are pooled, and fewer rows are not tested: the chi-squared tail would be too thin.
_FEWEST_ROWS = 10
MOST_LEVELS = 50
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class _Members:
    """The features of an experiment's members, side by side, and the inverse of their Gram matrix."""

    features: Floats
    inverse: Floats
    blocks: dict[Node, slice]


class DataTest:
    """A test on `experiment.data`. `notes` collects the reasons why it could not answer."""

    def __init__(self, scale: str, min_effect: float) -> None:
        self.scale, self.min_effect = scale, min_effect
        self.notes: dict[str, None] = {}
        self._experiment: Experiment | None = None

    def __call__(self, cause: Node, effect: Node, experiment: Experiment) -> Evidence | None:
        if experiment is not self._experiment:
            self._begin(experiment)
        if effect not in self._fits:
            self._fits[effect] = self._fit(effect, experiment)
        if (fit := self._fits[effect]) is None:
            return None
        rows, inverse, blocks, slopes, residual = fit
        block = blocks[cause]
        if block.start == block.stop:
            return self._cannot(
                experiment, cause, "hardly varies", "Set it to several levels, or add a table control.csv"
            )
        # What is left of the cause's features once the other members are accounted for.
        own = np.linalg.inv(inverse[block, block])
        own_share = float(np.linalg.eigvalsh(own)[0])
        if own_share < _NEGLIGIBLE:
            return self._cannot(experiment, cause, "is set in step with other members", "Vary each by itself")
        explained = slopes[block].T @ own @ slopes[block]
        trace = np.trace(explained @ np.linalg.pinv(explained + residual, rcond=1e-9, hermitian=True))
        free_rows = rows - len(inverse) + len(own)
        statistic, degrees = max(0.0, free_rows * float(trace)), len(own) * len(residual)
        # The first feature of a column of numbers rises with it.
        sign = slopes[block.start, 0]
        return Evidence(
            float(chdtrc(degrees, statistic)),
            float(chndtr(statistic, degrees, free_rows * own_share * self.min_effect**2))
            if self.min_effect
            else 0.0,
            float(np.copysign(np.sqrt(max(0.0, trace)), sign)),
        )

    def _begin(self, experiment: Experiment) -> None:
        self._experiment = experiment
        self._fits: dict[Node, tuple[int, Floats, dict[Node, slice], Floats, Floats] | None] = {}
        self._measured = [node for node in experiment.members if node in experiment.data]
        self._whole_rows = np.logical_and.reduce([present(experiment.data[v]) for v in self._measured])
        self._members = self._member_features(experiment, self._whole_rows)

    def _member_features(self, experiment: Experiment, rows: Rows) -> _Members:
        parts = [self._features(experiment, node, rows) for node in self._measured]
        ends = np.cumsum([0] + [part.shape[1] for part in parts]).tolist()
        features = np.hstack(parts)
        # The ridge keeps members that were set in step from spoiling the tests of the others.
        inverse = np.linalg.inv(features.T @ features + 1e-9 * np.eye(ends[-1])).astype(np.float64)
        return _Members(
            features, inverse, dict(zip(self._measured, map(slice, ends, ends[1:]), strict=False))
        )

    def _fit(
        self, effect: Node, experiment: Experiment
    ) -> tuple[int, Floats, dict[Node, slice], Floats, Floats] | None:
        rows = self._whole_rows & present(experiment.data[effect])
        same_rows = np.array_equal(rows, self._whole_rows)
        members = self._members if same_rows else self._member_features(experiment, rows)
        count = int(rows.sum())
        if count < len(members.inverse) + _FEWEST_ROWS:
            self.notes[f"Experiment {experiment.number} has too few complete rows for some tests."] = None
            return None
        outcome = self._features(experiment, effect, rows)
        if not outcome.shape[1]:
            self._cannot(experiment, effect, "hardly varies", "Check that it was measured")
            return None
        moments = members.features.T @ outcome
        slopes = members.inverse @ moments
        return count, members.inverse, members.blocks, slopes, np.eye(outcome.shape[1]) - moments.T @ slopes

    def _features(self, experiment: Experiment, node: Node, rows: Rows) -> Floats:
        """Orthonormal columns with mean 0. There are none if the node does not vary."""
        column = experiment.data[node][rows]
        numeric = column.dtype.kind == "f"
        if self.scale == "continuous" and not numeric and len(column):
            raise InputError(
                f'Experiment {experiment.number}: "{node}" holds text, such as "{column[0]}". '
                "Give numbers, or use the categorical test."
            )
        _, level, counts = np.unique(column, return_inverse=True, return_counts=True)
        if len(counts) < 2:
            return np.empty((len(column), 0))
        many = numeric and len(counts) > _MOST_NUMERIC_LEVELS
        if self.scale == "continuous" or (self.scale == "auto" and many):
            if len(column) - counts.max() < _FEWEST_ROWS:
                return np.empty((len(column), 0))
            ranks = (np.cumsum(counts) - counts / 2)[level] / len(column) - 0.5
            raw = np.column_stack([ranks, ranks**2])
        elif len(counts) > MOST_LEVELS:
            raise InputError(
                f'Experiment {experiment.number}: "{node}" has {len(counts)} different values, and a '
                f"categorical column may have {MOST_LEVELS}. Group them, or use the continuous test."
            )
        else:
            raw = indicators(level, counts)
        if not raw.shape[1]:
            return raw
        raw -= raw.mean(axis=0)
        if numeric:
            # The same space, turned so that the first feature gives an effect its sign.
            rising = raw @ np.linalg.lstsq(raw, level - level.mean())[0]
            raw = np.column_stack([rising, raw])
        return _orthonormal(raw)

    def _cannot(self, experiment: Experiment, node: Node, cause: str, remedy: str) -> Evidence | None:
        self.notes[f'Experiment {experiment.number}: "{node}" {cause}, so it cannot be tested. {remedy}.'] = (
            None
        )
        return None


def indicators(level: NDArray[np.intp], counts: NDArray[np.intp]) -> Floats:
    """A column for each common level. Rare levels count as one, or join the rarest common level."""
    common = [i for i in np.argsort(-counts, kind="stable") if counts[i] >= _FEWEST_ROWS]
    if len(level) - counts[common].sum() < _FEWEST_ROWS:
        common = common[:-1]
    return np.equal.outer(level, common).astype(np.float64)


def _orthonormal(raw: Floats) -> Floats:
    """Gram and Schmidt's method, less the columns that the earlier ones span."""
    basis = np.empty((len(raw), 0))
    for column in raw.T:
        rest = column - basis @ (basis.T @ column)
        if rest @ rest > 1e-9 * max(len(raw), column @ column):
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return basis
