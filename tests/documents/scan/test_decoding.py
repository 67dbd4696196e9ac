import pytest

from derive.documents.scan import scan_file
from derive.documents.scan.decoding import MAX_BYTES, decode
from derive.errors import DeriveError

POLISH = "Naprężenie w pręcie było małe, a siły są równe:\n$2 × 3 = 6$\n"
GERMAN = "Die Fläche beträgt 4 m², bei 20 °C:\n$x³ = ½ · 2x³$\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((POLISH, name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        (POLISH, "cp1250"),
        (POLISH, "iso-8859-2"),
        ("Řešení této úlohy je zřejmé.\n", "cp1250"),
        (GERMAN, "latin-1"),
        ("$x³ = x² x$\n", "latin-1"),
        ("Voilà l’équation, très célèbre.\n", "cp1252"),
        ("Решение этого уравнения хорошо известно, и мы приводим его без доказательства.\n", "cp1251"),
        ("\\usepackage[cp1250]{inputenc}\nał\n", "cp1250"),
        ("% !TeX encoding = koi8-r\nда\n", "koi8-r"),
        ("\\usepackage[latin1]{inputenc}\n" + GERMAN, "utf-8"),
        ("\\usepackage[utf8]{inputenc}\n" + POLISH, "cp1250"),
    ],
)
def test_every_way_of_saving_gives_the_same_text(text, encoding, ending):
    assert decode(text.replace("\n", ending).encode(encoding), "a.tex")[0] == text


def test_a_guess_is_declared():
    assert decode(POLISH.encode("cp1250"), "a.tex")[1] == "windows-1250"
    assert decode(POLISH.encode("utf-16"), "a.tex")[1] is None


def test_one_stray_byte_does_not_spoil_utf8():
    assert decode(POLISH.encode() + b"\xe9", "a.tex")[0] == POLISH + "\ufffd"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"%PDF-1.7\n", "not plain text"),
        (bytes(range(256)) * 4, "not plain text"),
        (POLISH.encode("utf-16")[:-1], "damaged UTF-16"),
        (b" " * (MAX_BYTES + 1), "limit of 10 MB"),
    ],
    ids=["pdf", "binary", "cut", "large"],
)
def test_refusals(data, cause):
    with pytest.raises(DeriveError, match=f"a.tex: .*{cause}"):
        decode(data, "a.tex")


def test_a_nul_is_placed():
    with pytest.raises(DeriveError, match=r"a\.tex:2: holds a NUL"):
        decode(b"Some text,\nand \0 more", "a.tex")


def test_a_missing_file_and_a_foreign_one(tmp_path):
    with pytest.raises(DeriveError, match="no such file"):
        scan_file(tmp_path / "a.tex")
    (tmp_path / "a.docx").write_text("x")
    with pytest.raises(DeriveError, match=r"cannot check a \.docx file"):
        scan_file(tmp_path / "a.docx")
