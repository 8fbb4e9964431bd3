"""Round tick values, for charts that are drawn without a plotting library."""

import math


def tick_step(low: float, high: float) -> float:
    rough = (high - low) / 7
    power = 10.0 ** math.floor(math.log10(rough))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= rough)


def ticks(low: float, high: float) -> list[float]:
    step = tick_step(low, high)
    return [step * i for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


def tick_text(value: float) -> str:
    return f"{value:z,.10f}".rstrip("0").rstrip(".").replace("-", "−")
