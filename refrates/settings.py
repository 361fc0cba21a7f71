"""The `[rates]` section of the settings."""

from refrates.base.models import Section


class RatesSettings(Section):
    pass
