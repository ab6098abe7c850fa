"""What a reader understood of a file, for its user to check."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from ssdo.formats.text.escaping import printable

_LISTED = 4


@dataclass
class Account:
    """`facts` are what the file says. An assumption names the flag that says otherwise."""

    file: str = ""
    format: str = ""
    size: str = ""
    facts: dict[str, None] = field(default_factory=dict)
    assumed: dict[str, None] = field(default_factory=dict)
    is_generated: bool = False  # of a kind whose published demands are all synthetic
    left_out: dict[str, set[int]] = field(default_factory=dict)
    spare: dict[str, str] = field(default_factory=dict)  # unused columns, and how each is shown
    # Each value that a flag chooses rows by, and the error for it until some row has had it.
    sought: dict[tuple[str, str], str] = field(default_factory=dict)

    def state(self, fact: str) -> None:
        self.facts[fact] = None

    def assume(self, what: str) -> None:
        self.assumed[what] = None

    def leave_out(self, what: str, line: int | None = None) -> None:
        self.left_out.setdefault(what, set()).update([line] if line else [])

    def use(self, attribute: str, job: str) -> None:
        """Say that a column or an attribute has found a `job` since the file was read."""
        self.state(f"{job} from {self.spare.pop(attribute, f'{attribute!r:.40}')}")

    def lines(self) -> list[str]:
        omitted = [", ".join(self.spare.values())] if self.spare else []
        omitted += [
            f"{what} (line{'s' * (len(lines) > 1)} {some(sorted(lines))})" if lines else what
            for what, lines in self.left_out.items()
        ]
        lines = [
            f"{self.file}: " + "; ".join([f"{self.format}, {self.size}", *self.facts]),
            *(f"  assumed: {what}" for what in self.assumed),
            *(["  left out: " + "; ".join(omitted)] if omitted else []),
        ]
        return [*map(printable, lines)]

    def log(self) -> None:
        level = logging.WARNING if self.assumed else logging.INFO
        logging.getLogger("ssdo").log(level, "%s", self)

    def __str__(self) -> str:
        return "\n".join(self.lines())


def some(items: Iterable[object], most: int = _LISTED) -> str:
    """Return the first few of `items`, and how many more there are.

    >>> some(["a", 2]), some(range(6))
    ("'a', 2", '0, 1, 2, 3 and 2 more')
    """
    rest = iter(items)
    shown = ", ".join(f"{item!r:.40}" for item in islice(rest, most))
    return shown + (f" and {more:,} more" if (more := sum(1 for _ in rest)) else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
