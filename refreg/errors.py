"""The one family of exceptions that refreg raises."""


class RefregError(ValueError):
    """Base of every error that refreg raises on purpose."""


class InputError(RefregError):
    """An argument or a file cannot be used. The message names the place and the cause."""


class LimitError(InputError):
    """The input is past one of the limits in `refreg.limits`."""


class NumericalError(RefregError):
    """The input is valid, but the working arithmetic cannot give a trustworthy answer."""
