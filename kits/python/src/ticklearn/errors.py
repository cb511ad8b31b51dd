"""What the kit raises."""


class Error(Exception):
    """The work could not be done. This says nothing about the system's timing."""


class TimingError(AssertionError):
    """A system differs from its model, or an answer is outside its bound."""
