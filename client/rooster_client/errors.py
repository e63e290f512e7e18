"""What can go wrong between a client and its daemon."""


class DaemonError(Exception):
    """The daemon refused a request. `code` is for programs, `message` for people."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code, self.message = code, message

    def __str__(self) -> str:
        return self.message


class NoAnswerError(Exception):
    """The daemon could not be reached, or fell silent. The client can be used again."""
