"""Keep users' text from acting on a terminal or a spreadsheet."""


def printable(text: str) -> str:
    """Return `text` on one line, with control characters spelt out."""
    return "".join(sign if sign.isprintable() else repr(sign)[1:-1] for sign in text)


def as_text(cell: str) -> str:
    """Return `cell` in a form that a spreadsheet will not run as a formula.

    One that has that form already gets a further mark, so that it reads back.

    >>> as_text("=x"), as_text("'=x"), as_text("'x")
    ("'=x", "''=x", "'x")
    """
    bare = cell.lstrip("'")
    is_active = bare.lstrip()[:1] in ("=", "+", "-", "@") or bare[:1] in ("\t", "\r")
    return f"'{cell}" if is_active else cell


def unescaped(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell == as_text(cell[1:]) != cell[1:] else cell
