"""The `[settlement]` section of the settings."""

from refrates.base.models import Section


class SettlementSettings(Section):
    pass
