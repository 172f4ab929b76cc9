"""Every chart of an analysis by name, for ``plot`` and the report."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from ..arrays import Floats, ignore_progress
from ..errors import PwccError
from ..estimation.pca import PrincipalComponents, principal_components
from ..inference.maps.cells import strongest_cell
from ..inference.maps.drivers import Comparison, compare_confounders, leave_one_out
from .figures import bars, curves, maps
from .figures.base import Figure
from .findings.answers import Answer, slope_figures, the_days, what_to_hold, who_moves_first
from .outcome import Outcome


@dataclass(frozen=True, eq=False)
class Charts:
    """Draws an outcome's charts. What is not given is worked out when a chart needs it."""

    outcome: Outcome
    chosen_scale: int | None = None
    influence: Floats | None = None
    comparison: Comparison | None = None

    @property
    def scale(self) -> int:
        return self.chosen_scale or self.outcome.verdict.wording.scale

    @cached_property
    def lags(self) -> Answer:
        return who_moves_first(self.outcome)

    def _of_hedge(self, chart: str) -> Figure:
        reason, figures = what_to_hold(self.outcome)
        if not figures:
            raise PwccError(reason, field="chart")
        return figures[chart]

    def _influence(self) -> Floats:
        known = self.influence
        return leave_one_out(self.outcome.analysis, ignore_progress) if known is None else known

    def _comparison(self) -> Comparison:
        analysis = self.outcome.analysis
        return self.comparison or compare_confounders(
            analysis.groups, analysis.options, len(analysis.half_widths), ignore_progress
        )

    def _components(self) -> PrincipalComponents:
        analysis = self.outcome.analysis
        assert analysis.z is not None
        return analysis.pca or principal_components(analysis.z, analysis.z.shape[1])

    def _cell(self) -> Figure:
        analysis = self.outcome.analysis
        _, day = strongest_cell(analysis.main_map, self.outcome.test, self.scale)
        return bars.cell_bars(analysis, self.scale, day, self.outcome.unit)

    def draw(self, chart: str) -> Figure:
        outcome, analysis, unit = self.outcome, self.outcome.analysis, self.outcome.unit
        if chart in CHARTS_OF_Z and analysis.z is None and self.comparison is None:
            raise PwccError(f"The {chart} chart is about Z. Analyse with a Z.", field="chart")
        builders: dict[str, Callable[[], Figure]] = {
            "maps": lambda: maps.coherence_maps(analysis, unit, outcome.test),
            "curves": lambda: curves.coherence_curves(analysis, self.scale, unit),
            "vectors": lambda: curves.vector_curves(analysis, self.scale, unit),
            "slope": lambda: slope_figures(outcome, self.scale)["slope"],
            "shares": lambda: slope_figures(outcome, self.scale)["shares"],
            "hedge": lambda: self._of_hedge("hedge"),
            "trial": lambda: self._of_hedge("trial"),
            "scatter": lambda: the_days(outcome),
            "lags": lambda: self.lags.figures["lags"],
            "influence": lambda: bars.influence_bars(analysis, self._influence(), self.scale, unit),
            "cell": self._cell,
            "returns": lambda: curves.return_curves(analysis, outcome.loaded.kinds),
            "difference": lambda: maps.difference_map(analysis, analysis.main_map, unit),
            "comparison": lambda: curves.comparison_curves(self._comparison(), analysis, unit),
            "scree": lambda: bars.scree(self._components()),
            "components": lambda: bars.component_loadings(self._components()),
        }
        return builders[chart]()


CHARTS_OF_Z = ("difference", "comparison", "scree", "components")
ANALYSIS_CHARTS = (
    *("maps", "curves", "vectors", "slope", "shares", "lags", "influence", "cell", "returns"),
    *("hedge", "trial", "scatter", *CHARTS_OF_Z),
)
