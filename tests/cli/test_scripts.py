"""Scripts as people save and type them."""

import pytest

CLEAN = """# Café
use lazy 10 20 -30
thread A: delete 20, insert 25
until A lock
play 2A A*
random --threads 2 --ops 1 --seed 4
contents
"""

FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "PowerShell": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian, unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "DOS": CLEAN.replace("\n", "\r\n") + "\x1a",
    "capitals": CLEAN.upper(),
    "small letters": CLEAN.lower(),
    "stray spaces": CLEAN.replace(" ", " \t\u00a0").replace(":", " :").replace("\n", " \n  "),
    "few spaces": CLEAN.replace(": ", ":").replace(", ", ","),
    "commas": CLEAN.replace("10 20 -30", "10,20 , -30,").replace("2A A*", "2A, A*"),
    "braces": CLEAN.replace("10 20 -30", "{10, 20, -30}"),
    "word processor": CLEAN.replace("--", "–").replace("-30", "−30").replace("lazy", "“lazy”"),
    "prompts": CLEAN.replace("\n", "\nlazy> "),
    "colour codes": CLEAN.replace("\n", "\x1b[0m\n\x1b[1;32m"),
}


@pytest.fixture(scope="module")
def expected(program):
    printed = program("cset")(stdin=CLEAN).stdout
    assert "-30, " in printed
    return printed


@pytest.mark.parametrize("form", FORMS)
def test_any_form_gives_the_same_result(cset, expected, form):
    saved = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    (cset.cwd / "übung.cset").write_bytes(saved)
    assert cset("übung.cset").stdout == cset(stdin=saved).stdout == expected


@pytest.mark.parametrize("locale", ["C", "tr_TR.UTF-8", "de_DE.ISO-8859-1"])
def test_any_locale_gives_the_same_result(cset, expected, locale):
    assert cset(stdin=CLEAN.upper(), env={"LC_ALL": locale}).stdout == expected


@pytest.mark.parametrize(
    "saved, cause",
    [
        ("use lazy\r\n\r\nfrob\r\n".encode("utf-16"), "s:3: unknown command 'frob'"),
        ("use lazy".encode("utf-16")[:-1], "ends inside a UTF-16 character"),
        (b"use lazy\ninsert 1.5", "s:2: insert: key"),
        (b"\x7fELF\x02\x01\x01\x00", "is this text?"),
        (b'{"format": "cset-trace"}', "this is data"),
    ],
)
def test_what_cannot_be_read_is_named(cset, saved, cause):
    (cset.cwd / "s").write_bytes(saved)
    assert cause in cset("s", status=2).stderr
