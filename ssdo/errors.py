"""The errors that ssdo raises on purpose. Each message names the place, the cause and the cure."""

from os import PathLike


class SsdoError(Exception):
    """The base of every error that bad input, not a bug, has caused."""


class InputError(SsdoError, ValueError):
    """A network, demand matrix, path set or option that cannot be used."""


class NoPathError(InputError):
    """Some pairs have demand and no candidate path."""


class UnlistedError(InputError):
    """All routes were given where a list of paths is needed."""


class FileError(InputError):
    """A file that cannot be read or written."""

    @classmethod
    def at(cls, file: str | PathLike[str], line: int | None, cause: str) -> "FileError":
        """Return the error `file, line N: cause`, on one line."""
        place = f"{file}, line {line}" if line and line > 0 else f"{file}"
        return cls(f"{place}: {' '.join(cause.split())}")


class TooLargeError(SsdoError, MemoryError):
    """An instance past a stated limit, or one that cannot fit in memory."""


class VerificationError(SsdoError):
    """A solution whose splits, MLU or certificate do not hold."""
