"""The exceptions."""


class Error(Exception):
    """The base of Vesica's exceptions."""


class InputError(Error, ValueError):
    """A file, a value or a stored sketch cannot be read."""


class MismatchError(Error, ValueError):
    """Sketches or indexes were made differently, and cannot be combined."""


class ParameterError(Error, ValueError):
    """An argument is out of range, or cannot be met."""


class StoreError(Error, OSError):
    """An index is missing, damaged, locked or cannot be written."""


class GuessWarning(UserWarning):
    """Something was guessed, such as a file's encoding, or may make a result mislead."""
