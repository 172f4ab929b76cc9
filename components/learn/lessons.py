"""The Learn page's experiments: a known truth, one sample of it, and the estimate."""

import re
from collections.abc import Mapping
from dataclasses import astuple, dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from pwcc_core import Analysis, PwccError, analyze, simulate, true_coherence
from pwcc_core.arrays import Floats
from pwcc_core.estimation.windows import choose_half_widths
from pwcc_core.options import METHODS, Options, check_choice
from pwcc_core.simulation.factor_markets import proxies, story_spectrum
from pwcc_core.simulation.paper_designs import N_X, N_Y, paper_spectrum

N_SCALES = 4
DESIGNS = {
    "own": "Your own, from the sliders",
    "late": "Z acts a day late",
    "minor": "The confounder is a minor part of Z",
    "lead": "Y follows two days behind",
    "1-direct": "The paper's: scale 1, direct link",
    "1-none": "The paper's: scale 1, no direct link",
    "4-direct": "The paper's: scale 4, direct link",
    "4-none": "The paper's: scale 4, no direct link",
}
# The option that sets each misleading design right.
REMEDIES: dict[str, dict[str, Any]] = {
    "late": {"z_lags": 1},
    "minor": {"pca_rank": "auto"},
    "lead": {"lag": 2},
}
REMEDY_LABELS = {"off": "Not applied", "on": "Applied"}
RANGES = {
    "confounding": (0, 95),
    "link": (0, 95),
    "begin": (0, 100),
    "finish": (0, 100),
    "finest": (1, N_SCALES),
    "coarsest": (1, N_SCALES),
    "days": (512, 4096),
    "confounders": (1, 40),
    "rank": (0, 10),
    "sample": (0, 1_000_000),
}

_GROUP_SIZE = 3
# Sharper in frequency than Haar, so that a link at one horizon stays near it.
_WAVELET = "sym4"
# The same at every scale, so that the finer ones do not drown a slow link.
_POWER = np.full(N_SCALES, 1 / N_SCALES)


@dataclass(frozen=True)
class Experiment:
    """Strengths and times are percentages. A ``rank`` of 0 keeps Z whole.

    Links hold the fields in this order, so a new one goes last.
    """

    design: str = "own"
    confounding: int = 80
    link: int = 0
    begin: int = 0
    finish: int = 100
    finest: int = 1
    coarsest: int = N_SCALES
    days: int = 1024
    confounders: int = 3
    rank: int = 0
    method: str = "calibrated"
    sample: int = 0
    remedy: str = "off"

    def __post_init__(self) -> None:
        check_choice(self.design, "design", tuple(DESIGNS))
        check_choice(self.remedy, "remedy", tuple(REMEDY_LABELS))
        check_choice(self.method, "method", METHODS)
        for name, (low, high) in RANGES.items():
            value = getattr(self, name)
            if not isinstance(value, int) or not low <= value <= high:
                raise PwccError(f"{name} is {value!r}. Choose from {low} to {high}.", field=name)

    def to_text(self) -> str:
        return "_".join(map(str, astuple(self)))

    @classmethod
    def from_text(cls, text: str) -> "Experiment":
        parts = text.split("_")[: len(fields(cls))]
        values: list[Any] = [int(part) if re.fullmatch("[0-9]+", part) else part for part in parts]
        return cls(*values)


class Lesson(NamedTuple):
    title: str
    words: str
    experiment: Experiment


LESSONS = (
    Lesson(
        "A link that is all confounding",
        "X and Y have nothing to do with each other, but both follow Z. Before adjustment they "
        "look tightly linked; after it, only noise is left. Weaken the confounder and the "
        "apparent link goes with it.",
        Experiment(),
    ),
    Lesson(
        "A link that comes and goes",
        "A direct link switches on for the middle third of the sample. The unadjusted reading "
        "barely moves, while the adjusted one shows when. Its edges are blurred by the window, "
        "most of all at long horizons.",
        Experiment(link=65, begin=35, finish=65, days=2048),
    ),
    Lesson(
        "A link at one horizon only",
        "X and Y share their slow swings, while their day-to-day moves are unrelated. One overall "
        "correlation would blur the two together. Neighbouring horizons leak into "
        "each other, so the estimate reads low and spills over.",
        Experiment(link=75, finest=4, days=3072),
    ),
    Lesson(
        "Too many confounders, and PCA",
        "Forty noisy copies of one factor use up most of a 65-day window, so the paper's "
        "estimator reads high where the true link is 0.2. Move the PCA rank to 1: one component "
        "does the same job, and the reading falls. The calibrated estimator removes the bias that "
        "is left.",
        Experiment(link=20, confounders=40, method="paper"),
    ),
    Lesson(
        "A confounder that acts late",
        "X and Y have no link, but both follow Z a day late, as Asia follows New York. Removing "
        "today's Z leaves yesterday's in, so a false link shows at the short horizons. Apply the "
        "remedy, which removes Z's previous day too. The Analyse page does so unasked.",
        Experiment(design="late"),
    ),
    Lesson(
        "A confounder that PCA leaves out",
        "X and Y have no link, but both follow one series of Z that moves apart from the rest. PCA "
        "keeps what varies most, not what matters, so the leading component misses it and a false "
        "link remains. Apply the remedy, the Auto rank, which removes the rest of Z too.",
        Experiment(design="minor", confounders=20, rank=1),
    ),
    Lesson(
        "A true lead and a false one",
        "X follows Z at once and Y two days later, so at a lag of two days X seems to lead "
        "throughout. Only in the second half does Y follow X itself, and only that survives the "
        "removal of Z across the gap. Switch the remedy off to compare the same days, which miss "
        "the link at short horizons.",
        Experiment(design="lead", link=55, begin=50, remedy="on"),
    ),
)


def lesson_of(experiment: Experiment) -> Lesson | None:
    """The lesson whose experiment this is, on whichever sample."""
    plain = replace(experiment, sample=0)
    return next((lesson for lesson in LESSONS if lesson.experiment == plain), None)


def control_values(experiment: Experiment) -> dict[str, Any]:
    """Two pairs of fields share a range slider each."""
    values = dict(vars(experiment))
    values["timing"] = [values.pop("begin"), values.pop("finish")]
    values["horizons"] = [values.pop("finest"), values.pop("coarsest")]
    return values


def experiment_from(controls: Mapping[str, Any]) -> Experiment:
    values = dict(controls)
    values["begin"], values["finish"] = values.pop("timing")
    values["finest"], values["coarsest"] = values.pop("horizons")
    return Experiment(**values)


@dataclass(frozen=True, eq=False)
class Trial:
    """The truth is ``[scale - 1, day]``, and NaN at a scale with no power."""

    true_marginal: Floats
    true_partial: Floats
    analysis: Analysis
    focus: int  # The scale most worth a closer look.


def _own_spectrum(experiment: Experiment) -> Floats:
    percent = 100 * (np.arange(experiment.days) + 0.5) / experiment.days
    link = np.zeros((N_SCALES, experiment.days))
    during = (percent >= experiment.begin) & (percent <= experiment.finish)
    link[experiment.finest - 1 : experiment.coarsest, during] = experiment.link / 100
    return story_spectrum(link, experiment.confounding / 100, _GROUP_SIZE, _POWER)


def _disguised(
    experiment: Experiment, y: Floats, factor: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Y and Z as the design shows them. The truth stays that of the series in step, given all Z."""
    if experiment.design == "minor":
        others = proxies(rng.permutation(factor), experiment.confounders, 0.7, rng)[:, 1:]
        return y, np.column_stack([others, factor])
    z = proxies(factor, experiment.confounders, 0.7, rng)
    if experiment.design == "late":
        return y, np.roll(z, -REMEDIES["late"]["z_lags"], axis=0)
    return np.roll(y, REMEDIES["lead"]["lag"] * (experiment.design == "lead"), axis=0), z


def run_experiment(experiment: Experiment) -> Trial:
    rng, own = np.random.default_rng(experiment.sample), experiment.design in ("own", *REMEDIES)
    if own:
        spectrum, focus = _own_spectrum(experiment), experiment.finest
        p, q, wavelet = _GROUP_SIZE, _GROUP_SIZE, _WAVELET
    else:
        focus, direct = int(experiment.design[0]), experiment.design.endswith("direct")
        spectrum = paper_spectrum(focus, direct=direct, n_days=experiment.days)
        p, q, wavelet = N_X, N_Y, "haar"
    x, y, z = np.split(simulate(spectrum, wavelet=wavelet, seed=rng), [p, p + q], axis=1)
    if own:
        y, z = _disguised(experiment, y, z[:, 0], rng)
    chosen: dict[str, Any] = {"pca_rank": experiment.rank or None, "z_lags": 0}
    chosen |= REMEDIES.get(experiment.design, {}) if experiment.remedy == "on" else {}
    options = Options(method=experiment.method, wavelet=wavelet, **chosen)
    n_series = p + q + min(z.shape[1], options.window_rank or z.shape[1])
    fitting = choose_half_widths(experiment.days - options.lag, n_series, options)
    analysis = analyze(x, y, z, **vars(replace(options, scales=min(N_SCALES, len(fitting)))))
    truth = np.full((2, N_SCALES, experiment.days), np.nan)
    truth[:, : len(spectrum)] = true_coherence(spectrum, p, q)
    return Trial(truth[0, :, options.lag :], truth[1, :, options.lag :], analysis, focus)
