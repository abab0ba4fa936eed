"""What a comparison tells its caller while it works."""

import warnings
from collections.abc import Iterable, Sequence


class Progress:
    """Issues notices as warnings, and shows no progress. The command line overrides both.

    Attributes:
        notices: Those given so far, for the report.
    """

    def __init__(self) -> None:
        self.notices: list[str] = []

    def notice(self, message: str) -> None:
        """Tell the user something, unless the same notice was given before."""
        if message not in self.notices:
            self.notices.append(message)
            self.show_notice(message)

    def notice_all(self, messages: Iterable[str]) -> None:
        """Give several notices."""
        for message in messages:
            self.notice(message)

    def show_notice(self, message: str) -> None:
        """Show a new notice."""
        warnings.warn(message, stacklevel=3)

    def building(self, label: str) -> None:
        """Called before a problem is built and its optimum is found."""

    def running(self, done: int, total: int, active: Sequence[str]) -> None:
        """Called repeatedly, with the number of finished runs and the methods that are running."""
