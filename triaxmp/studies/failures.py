"""The ways in which a method can fail on one case. A study counts these, and goes on."""

from triaxmp.errors import AccuracyError


class Failed(AccuracyError):
    """A method gave no usable result on a case. The message says why."""


class TimedOut(Failed):
    """A call of a method was stopped, because it took longer than ``seconds``."""

    seconds = 0.0
