"""Plain text to and from the source of a manual page."""

import re

NAMED = {
    "\\-": "-",
    "\\&": "",
    "\\e": "\\",
    "\\(aq": "'",
    "\\(dq": '"',
    "\\(ga": "`",
    "\\(ha": "^",
    "\\(ti": "~",
    "\\(->": "→",
    "\\(rA": "⇒",
    "\\(mu": "×",
}
ESCAPE = re.compile(r"\\\[u([0-9A-F]{4,6})\]|\\f[BIRP]|\\\(..|\\.")


def to_roff(line: str) -> str:
    special = {plain: name for name, plain in NAMED.items() if plain in ("\\", "-", "'", "`")}
    escaped = "".join(special.get(c, c) if c.isascii() else f"\\[u{ord(c):04X}]" for c in line)
    return "\\&" + escaped if line.startswith(".") else escaped


def from_roff(line: str) -> str:
    def plain(escape: re.Match[str]) -> str:
        if escape[1]:
            return chr(int(escape[1], 16))
        return "" if escape[0].startswith("\\f") else NAMED.get(escape[0], escape[0])

    return ESCAPE.sub(plain, line)
