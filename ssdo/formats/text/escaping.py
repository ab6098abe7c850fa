"""Keep users' text from acting on a terminal or a spreadsheet."""


def printable(text: str) -> str:
    """Return `text` on one line, with control characters spelt out."""
    return "".join(sign if sign.isprintable() else repr(sign)[1:-1] for sign in text)


def as_text(cell: str) -> str:
    """Return `cell` in a form that a spreadsheet will not run as a formula."""
    return (
        f"'{cell}"
        if cell.lstrip()[:1] in ("=", "+", "-", "@") or cell[:1] in ("\t", "\r")
        else cell
    )


def unescaped(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell == as_text(cell[1:]) != cell[1:] else cell
