"""How this package refuses a file or an answer."""


class InputError(Exception):
    """Input that cannot be used. The message names the cause and the cure."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message
