"""The settings and the user's words, as their controls hold them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from anchorcrc_core.analysis.settings import DEFINITIONS, Settings
from anchorcrc_core.model.checks import MAX_SEED, typed_count
from anchorcrc_core.model.labels import Labels
from pages.common.session import Fields
from pages.common.units import from_percent, to_percent

# How a control shows its setting, and how it is read. Any other is held as it is.
_CONVERSIONS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "confidence_level": (to_percent, partial(from_percent, name="The confidence level")),
    "known_ppv": (to_percent, partial(from_percent, name="The known PPV", zero=True, full=True)),
    "draws": (str, partial(typed_count, name="The number of draws")),
    "seed": (str, lambda text: typed_count(text, "The seed", MAX_SEED)),
}


def _as_shown(values: dict[str, Any]) -> dict[str, Any]:
    converted = (name for name in _CONVERSIONS if values.get(name) is not None)
    return values | {name: _CONVERSIONS[name][0](values[name]) for name in converted}


class SettingInputs(Fields):
    defaults = _as_shown(vars(Settings(headline="auto")))

    def set(self, **settings: Any) -> None:
        self.update(**_as_shown(settings))

    def read(self) -> Settings:
        values = self.values()
        for name, (_, parse) in _CONVERSIONS.items():
            if values[name] is not None or not DEFINITIONS[name].optional:
                values[name] = parse(values[name])
        return Settings(**values)


class LabelInputs(Fields):
    defaults = dict.fromkeys(vars(Labels()), "")
