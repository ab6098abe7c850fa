"""Keep users' text from acting on the terminal."""


def printable(text: str) -> str:
    """Return `text` on one line, with control characters spelt out."""
    return "".join(sign if sign.isprintable() else repr(sign)[1:-1] for sign in text)
