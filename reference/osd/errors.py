"""The error for input that is wrong. A fault of our own breaks a contract instead."""


class InputError(ValueError):
    """Bad input, with the place where it is and the cause."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(place, cause)
        self.place = place
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause

    def within(self, outer: str, separator: str = ": ") -> "InputError":
        """The same error, placed inside `outer`: a file, a line or a field."""
        return InputError(separator.join(filter(None, (outer, self.place))), self.cause)


def quoted(value: object) -> str:
    """A user's value for a message: short, and with control characters escaped."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:40]}...{text[-17:]}"
