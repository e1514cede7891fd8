"""Errors whose message is meant for the user, and the source positions that they cite."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Position:
    """A place in a file. Lines and columns count from 1."""

    file: str
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return ":".join(str(p) for p in (self.file, self.line, self.column) if p is not None)


class LifesynthError(Exception):
    """Bad input or usage. Reads `file:line:column: cause`, then what to do about it."""

    def __init__(self, cause: str, at: Position | None = None, hint: str | None = None) -> None:
        super().__init__(cause, at, hint)
        self.cause, self.at, self.hint = cause, at, hint

    def __str__(self) -> str:
        text = f"{self.at}: {self.cause}" if self.at else self.cause
        return f"{text}\n  {self.hint}" if self.hint else text


class LimitError(LifesynthError):
    """The work would pass one of the limits in `lifesynth.core.limits`."""


class GaveUpError(LifesynthError):
    """A rewrite declined a design as too large for its method. Others may still succeed."""


class MismatchError(LifesynthError):
    """A pattern's outputs differ from those that a waveform or a table expects."""


class WorkerError(LifesynthError):
    """The processes or the cluster failed, through no fault of the work that they were given."""
