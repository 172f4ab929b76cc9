"""Choose each scale's smoothing window, or say how many days that would take."""

import math

from .calibrated import window_half_width
from .errors import PwccError
from .options import Options
from .paper import count_scales

_MOST_SCALES = 16  # No sample within the limits supports more.


def _too_few_days(n_days: int, needed: int, purpose: str, otherwise: str, field: str) -> PwccError:
    return PwccError(
        f"Too few days: there are {n_days:,}, and {purpose} needs at least {needed:,}. "
        f"Use a longer range of dates, or {otherwise}.",
        field=field,
    )


def _calibrated(n_days: int, n_series: int, options: Options) -> tuple[int, ...]:
    if options.half_width is not None and options.half_width < n_series + 3:
        raise PwccError(
            f"A half-width of {options.half_width} is too narrow for {n_series} series. "
            f"Use at least {n_series + 3}, or fewer series.",
            field="half_width",
        )
    half_widths: list[int] = []
    for scale in range(1, (options.scales or _MOST_SCALES) + 1):
        half_width = window_half_width(options.wavelet, scale, n_series, options.half_width)
        needed = 2 * half_width + 1
        if needed <= n_days:
            half_widths.append(half_width)
        elif scale == 1:
            field = "days" if options.half_width is None else "half_width"
            purpose = f"the window for {n_series} series"
            raise _too_few_days(n_days, needed, purpose, "a smaller half-width", field)
        elif options.scales:
            if options.scales <= 10:
                scale = options.scales
                needed = 2 * window_half_width(options.wavelet, scale, n_series, options.half_width)
                needed += 1
            otherwise = f"at most {len(half_widths)} scales"
            raise _too_few_days(n_days, needed, f"scale {scale}", otherwise, "scales")
        else:
            break
    return tuple(half_widths)


def _paper(n_days: int, n_series: int, options: Options) -> tuple[int, ...]:
    if options.half_width is None:
        # The default window, 2⌊√T⌋ + 1 days, must hold more days than there are series.
        needed, field = max(16, math.ceil(n_series / 2) ** 2), "days"
    else:
        needed, field = max(16, 2 * options.half_width + 1, n_series + 2), "half_width"
    if n_days < needed:
        purpose = f"the window for {n_series} series"
        raise _too_few_days(n_days, needed, purpose, "fewer series or another half-width", field)
    most = count_scales(n_days)
    if options.scales and options.scales > most:
        scale = min(options.scales, _MOST_SCALES)
        raise _too_few_days(n_days, 2**scale, f"scale {scale}", f"at most {most} scales", "scales")
    return (options.half_width or math.isqrt(n_days),) * (options.scales or most)


def choose_half_widths(n_days: int, n_series: int, options: Options) -> tuple[int, ...]:
    """One half-width for each scale that is to be estimated."""
    return (_paper if options.method == "paper" else _calibrated)(n_days, n_series, options)
