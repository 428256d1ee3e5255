"""The forecast, as it was read."""


class Forecast:
    """`Shop.forecast`."""
