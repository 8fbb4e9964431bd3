"""Round tick values, for charts that are drawn without a plotting library."""

import math

from anchorcrc_core.presentation.elements.charts import Series
from anchorcrc_core.render.layout import fitting


def tick_step(low: float, high: float) -> float:
    rough = (high - low) / 7 or 1
    power = 10.0 ** math.floor(math.log10(rough))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= rough)


def ticks(low: float, high: float) -> list[float]:
    step = tick_step(low, high)
    return [step * i for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


def tick_text(value: float) -> str:
    return f"{value:z,.10f}".rstrip("0").rstrip(".").replace("-", "−")


def from_round_start(low: float, high: float) -> tuple[float, float]:
    """Office counts ticks from the start of an axis, so that must be round itself."""
    step = tick_step(low, high)
    return step * math.floor(low / step + 1e-9), high if high > low else low + step


def series_range(series: Series) -> tuple[float, float]:
    """Named points stand clear of the plot's edges."""
    low, high = float(series.x.min()), float(series.x.max())
    margin = ((high - low) / max(len(series.x) - 1, 1) or 1) / 2 if series.ticks else 0
    return low - margin, high + margin


def named_ticks(series: Series, width: float) -> tuple[list[float], list[str]]:
    """The places and names of as many ticks as fit in ``width`` ems."""
    room = width / len(series.ticks)
    names = [fitting.clipped(name, max(room - 0.8, 9)) for name in series.ticks]
    every = math.ceil((max(map(fitting.ems, names)) + 0.7) / room)
    return series.x[::every].tolist(), names[::every]
