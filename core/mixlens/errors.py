"""The one exception that mixlens raises on purpose."""


class InputError(ValueError):
    """A file or an argument was refused. The message names the place, the cause and the way out."""
