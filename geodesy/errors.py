"""The one exception that the methods raise for data they cannot use."""


class GeodesyError(ValueError):
    """The problem has no answer as posed; the message gives the cause and the remedy.

    ``index`` is the position of the offending item in the input arrays, where there is one,
    so that a caller can name its file and line.
    """

    def __init__(self, cause: str, index: int | None = None) -> None:
        super().__init__(cause)
        self.index = index
