"""The `[curves]` section of the settings."""

from refrates.base.models import Section


class CurvesSettings(Section):
    pass
