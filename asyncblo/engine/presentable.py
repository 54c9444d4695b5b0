"""What a user can do with a result. The work is done in `analysis`, which builds on the engine and so comes late."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from asyncblo.engine.trace import Trace

if TYPE_CHECKING:
    from asyncblo.analysis.choosing import Answer, Limit


class Presentable:
    _trace: Trace
    """No field: it holds timings, and programs compare results field by field."""

    def __post_init__(self, trace: Trace) -> None:
        object.__setattr__(self, "_trace", trace)

    def to_dataframe(self: Any) -> Any:
        """The answers as a pandas data frame, with the columns that `export` writes."""
        from asyncblo.analysis.columns import answer_columns

        try:
            import pandas
        except ImportError:
            raise ImportError("`to_dataframe` needs pandas: pip install pandas. `asyncblo.export` does not.") from None
        return pandas.DataFrame(dict(answer_columns(self)))

    def __str__(self: Any) -> str:
        from asyncblo.analysis.text import summary

        return summary(self, self.directory, "It holds")

    def _repr_html_(self: Any) -> str:
        from asyncblo.analysis.report.fragments import notebook_view

        return notebook_view(self)


class Choosable(Presentable):
    def choose(
        self: Any,
        best: str | None = None,
        *,
        weights: Mapping[str, float] | None = None,
        limits: Mapping[str, "Limit"] | None = None,
    ) -> "Answer":
        """One answer. With neither `best` nor `weights` it is the knee, where a gain in one objective costs most.

        Args:
            best: The objective in which it is to be best.
            weights: By objective. They apply to objectives scaled to their range on the front; the others weigh 0.
            limits: By name. For an objective, a number is the worst value allowed. For any column, (low, high) is a
                range, of which either end may be None.
        """
        from asyncblo.analysis.choosing import choose

        return choose(self, best, weights, limits)
