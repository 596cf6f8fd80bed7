"""Transformers for scikit-learn, which the `sklearn` extra installs.

They take an array of (records, time) or (records, columns, time). What is masked is
missing, and words recur where they are equal.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError:
    raise ImportError(
        "recflow.sklearn needs scikit-learn 1.6 or later, the 'sklearn' extra: pip install "
        "scikit-learn"
    ) from None

from ._base import checks
from ._base.aliases import Floats
from ._embedding.common import common_embedding
from ._engine import containers
from ._engine.intake import intake
from ._engine.outcome import call_for, measure_many
from ._flow.batch_flow import batch_flow
from ._input import arrays, words
from ._input.options import Settings
from ._rqa.batch_rqa import batch_rqa
from ._rqa.images import Images
from ._rqa.line_measure import FURTHER, LONGEST, MEASURES, OF_NETWORK, Lines

if TYPE_CHECKING:
    from typing_extensions import Self

__all__ = ["RecurrenceFeatures", "RecurrenceImages"]

_USUAL = ("flow", *MEASURES, *LONGEST, *FURTHER)
_KNOWN = (*_USUAL, *OF_NETWORK, "threshold")
#: By default the flood starts afresh about this often, which steadies the flow of a short record.
_ROWS_A_BAND, _MOST_BANDS = 30, 16


def _has_masks(X: Any) -> bool:
    """scikit-learn would drop them, and measure what lies under them."""
    return any(map(np.ma.isMaskedArray, X if isinstance(X, (list, tuple)) else [X]))


def _holds_words(X: Any) -> bool:
    cells = X if isinstance(X, np.ndarray) else None
    if isinstance(X, (list, tuple)) or hasattr(X, "columns"):
        first = X[:1] if isinstance(X, (list, tuple)) else X.head(1)
        cells = np.asarray(first)
    return cells is not None and words.holds_words(cells)


class _Transformer(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    def _checked(self, X: ArrayLike, reset: bool) -> NDArray[Any]:
        """As (records, columns, time)."""
        if arrays.can_be_sliced(X) and not isinstance(X, np.ndarray):
            X = arrays.loaded(cast("Any", X)[...])  # a lazy array shows its masks only once read
        is_worded = _holds_words(X)
        if is_worded:
            X = np.where(np.ma.getmask(X), None, np.asarray(X, object))  # type: ignore[call-overload]
        elif isinstance(X, (np.ndarray, list, tuple)) and _has_masks(X):
            X = arrays.as_floats("X", arrays.as_cells("X", X))
        gaps = "allow-nan" if self.nan_policy == "omit" else True
        data = validate_data(
            self,
            X,
            reset=reset,
            allow_nd=True,
            dtype=None if is_worded else [np.float64, np.float32],
            ensure_all_finite=False if is_worded else gaps,
        )
        if data.ndim > 3:
            raise ValueError(
                f"X has shape {data.shape}; it must be (records, time) or (records, columns, time)"
            )
        data = data.reshape(len(data), -1, data.shape[-1])
        if reset:
            self.record_shape_ = data.shape[1:]
        elif data.shape[1:] != self.record_shape_:
            raise ValueError(
                f"the records have the (columns, time) {data.shape[1:]}, but those in fit had "
                f"{self.record_shape_}; measures compare only at one length"
            )
        return np.asarray(data)

    def _check_names(self, input_features: Any) -> None:
        """Those of the samples say nothing of the features, but they must be the ones in `fit`."""
        check_is_fitted(self)
        if input_features is None:
            return
        fitted = getattr(self, "feature_names_in_", None)
        if fitted is not None and list(input_features) != list(fitted):
            raise ValueError("input_features is not equal to feature_names_in_")
        if len(input_features) != self.n_features_in_:
            raise ValueError(
                "input_features should have length equal to the number of features in fit, "
                f"{self.n_features_in_}, not {len(input_features)}"
            )

    def _options(self, *more: str) -> dict[str, Any]:
        names = ("rate", "threshold", "relative_to", "metric", "nan_policy", "threads", *more)
        return {name: getattr(self, name) for name in names}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.allow_nan = self.nan_policy == "omit"
        return tags


class RecurrenceFeatures(_Transformer):
    """The flow and the line measures of each record, as a row of features.

    A measure with nothing to average, as in a plot without lines, is 0 and never NaN. So are all
    those of a record that has no plot, such as a flat one, with a warning.

    Parameters
    ----------
    delays : sequence of int, optional
        By default, `fit` takes those of `common_embedding`; of words, each is a state.
    measures : sequence of str, optional
        From 'flow', the measures of `RqaResult`, 'transitivity', 'mean_clustering' and 'threshold'.
        By default, all but those last three; words have no flow.
    columns : {'each', 'all'}
        Of records with several columns: whether each has a plot and features of its own, or all
        make up one state.
    bands : int, optional
        Of the flow. By default, one for every 30 states, up to 16.
    rate, threshold, relative_to, metric, theiler, min_diagonal, min_vertical, nan_policy, threads
        As in `rqa`. A rate is met among the cells that count.

    Attributes
    ----------
    delays_ : tuple of int
        The delays in use.

    Examples
    --------
    >>> import recflow as rf
    >>> from recflow.sklearn import RecurrenceFeatures
    >>> epochs = rf.systems.lorenz(6000, dt=0.05)[:, 0].reshape(20, 300)
    >>> features = RecurrenceFeatures(measures=["flow", "determinism"]).fit(epochs)
    >>> features.transform(epochs).shape, features.get_feature_names_out().tolist()
    ((20, 2), ['flow', 'determinism'])
    """

    def __init__(
        self,
        delays: Sequence[int] | None = None,
        *,
        measures: Sequence[str] | None = None,
        columns: str = "each",
        bands: int | None = None,
        rate: float | None = None,
        threshold: float | None = None,
        relative_to: str | None = None,
        metric: str = "euclidean",
        theiler: int = 0,
        min_diagonal: int = 2,
        min_vertical: int = 2,
        nan_policy: str = "raise",
        threads: int | None = None,
    ) -> None:
        self.delays, self.measures, self.columns, self.bands = delays, measures, columns, bands
        self.rate, self.threshold, self.relative_to = rate, threshold, relative_to
        self.metric, self.theiler, self.nan_policy, self.threads = (
            metric,
            theiler,
            nan_policy,
            threads,
        )
        self.min_diagonal, self.min_vertical = min_diagonal, min_vertical

    def _measures(self) -> list[str]:
        given = [] if self.measures is None else np.atleast_1d(self.measures).tolist()
        usual = _USUAL[1:] if getattr(self, "_is_worded", False) else _USUAL
        if self.measures is not None and not given:
            raise ValueError("measures is empty; leave it out for the usual ones")
        return [checks.choice("measures", name, _KNOWN) for name in given or usual]

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Checks the parameters and, unless they are given, finds the delays."""
        data = self._checked(X, reset=True)
        Settings.of(self._options("theiler"), bands=1 if self.bands is None else self.bands)
        Lines.of(self.min_diagonal, self.min_vertical, False)
        checks.choice("columns", self.columns, ("each", "all"))
        self._is_worded = data.dtype == object
        self._measures()
        delays = self.delays
        if delays is None and self._is_worded:
            delays = [0]
        elif delays is None:
            running = {name: getattr(self, name) for name in ("nan_policy", "threads")}
            delays = common_embedding(data, **running).delays
        self.delays_ = tuple(checks.integers("delays", delays).tolist())
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """An array of (records, features)."""
        check_is_fitted(self)
        data, names = self._checked(X, reset=False), self._measures()
        options = self._options("theiler")
        options["column_axis"] = 1 if self.columns == "all" else None
        if self.threshold is None and data.dtype != object:
            options["rate_of"] = "counted"
        found: dict[str, Floats] = {}
        with checks.collected() as warnings:
            if set(names) != {"flow"}:
                network = not set(names).isdisjoint(OF_NETWORK)
                least: dict[str, Any] = {
                    "min_diagonal": self.min_diagonal,
                    "min_vertical": self.min_vertical,
                }
                found = batch_rqa(data, self.delays_, network=network, **least, **options)._values()
            if "flow" in names:
                states = data.shape[-1] - int(np.ptp(self.delays_))
                bands = self.bands or int(np.clip(states // _ROWS_A_BAND, 1, _MOST_BANDS))
                found["flow"] = batch_flow(data, self.delays_, bands=bands, **options).flow
        for warning in dict.fromkeys(warnings):
            text = warning.replace("give NaN, and `problems` says why", "get features of 0")
            checks.warn(text, checks.category_of(warning))
        return np.nan_to_num(np.stack([found[name] for name in names], axis=-1)).reshape(
            len(data), -1
        )

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """Such as 'determinism' or, for each of several columns, 'column2_determinism'."""
        self._check_names(input_features)
        width = self.record_shape_[0] if self.columns == "each" else 1
        prefixes = [f"column{c}_" for c in range(width)] if width > 1 else [""]
        return np.array([prefix + name for prefix in prefixes for name in self._measures()], object)


class RecurrenceImages(_Transformer):
    """Each record's plot as a small square picture, as for a neural network.

    Each pixel is the mean of a block of cells. A record's columns make up one state.

    Parameters
    ----------
    size : int
        The pixels along each side.
    delays : sequence of int, optional
        By default, each sample is a state.
    kind : {'distances', 'recurrences'}
        Whether a pixel is the mean distance, or the share that recurs.
    flatten : bool
        Whether to give (records, size * size), for estimators that take a table.
    rate, threshold, relative_to, metric, nan_policy, threads
        As in `rqa`. Distances need no threshold.

    Examples
    --------
    >>> import recflow as rf
    >>> from recflow.sklearn import RecurrenceImages
    >>> epochs = rf.systems.lorenz(6000, dt=0.05)[:, 0].reshape(20, 300)
    >>> RecurrenceImages(32, delays=[0, 3]).fit_transform(epochs).shape
    (20, 32, 32)
    """

    def __init__(
        self,
        size: int = 32,
        *,
        delays: Sequence[int] | None = None,
        kind: str = "distances",
        flatten: bool = False,
        rate: float | None = None,
        threshold: float | None = None,
        relative_to: str | None = None,
        metric: str = "euclidean",
        nan_policy: str = "raise",
        threads: int | None = None,
    ) -> None:
        self.size, self.delays, self.kind, self.flatten = size, delays, kind, flatten
        self.rate, self.threshold, self.relative_to = rate, threshold, relative_to
        self.metric, self.nan_policy, self.threads = metric, nan_policy, threads

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Checks the parameters. There is nothing to learn."""
        is_worded = self._checked(X, reset=True).dtype == object
        checks.integer("size", self.size, 1, 4096)
        checks.choice("kind", self.kind, ("distances", "recurrences"))
        settings = Settings.of(self._options())
        if self.kind == "distances" and (self.rate is not None or settings.threshold is not None):
            raise ValueError("a rate or a threshold needs kind='recurrences'")
        if self.kind == "distances" and is_worded:
            raise ValueError("words have no distances; pass kind='recurrences'")
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """An array of (records, size, size)."""
        check_is_fitted(self)
        sides = containers.many(self._checked(X, reset=False), column_axis=1)
        options, recurrences = self._options(), self.kind == "recurrences"
        if not recurrences:
            options |= {"threshold": 0}  # which needs the fewest states
        study = intake(sides, self.delays, options, lines=recurrences)
        with call_for(study) as call:
            images = measure_many(Images(self.size, recurrences), study, call, call.part()).figures[
                "image"
            ]
        return images.reshape(len(images), -1) if self.flatten else images

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """Such as 'pixel_3_17', row by row."""
        self._check_names(input_features)
        return np.array(
            [f"pixel_{i}_{j}" for i in range(self.size) for j in range(self.size)], object
        )
