import pytest

import derive

HEAD = 'from sympy import Eq, symbols\nimport derive\nx, y = symbols("x y")\n'
ONE = HEAD + 'd = derive.Derivation("Żuraw")\nd["y"] = d.given(Eq(y, 2 * x))\n'


def written(folder, text, encoding="utf-8"):
    path = folder / "mine.py"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_loads_as_windows_saves_it(tmp_path, encoding):
    assert derive.load(written(tmp_path, ONE.replace("\n", "\r\n"), encoding)).title == "Żuraw"


def test_a_legacy_code_page_is_named_as_the_cause(tmp_path):
    with pytest.raises(derive.DeriveError, match="Save it as UTF-8"):
        derive.load(written(tmp_path, ONE, "cp1250"))


def test_a_function_that_returns_a_derivation_is_called_and_no_other(tmp_path):
    text = HEAD + 'def other():\n    raise SystemExit\ndef build():\n    return derive.Derivation("built")\n'
    assert derive.load(written(tmp_path, text)).title == "built"


def test_one_of_several_is_picked_by_name(tmp_path):
    path = written(tmp_path, ONE + 'e = derive.Derivation("second")\n')
    with pytest.raises(derive.DeriveError, match="builds d, e"):
        derive.load(path)
    assert derive.load(f"{path}:e").title == "second"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("d['y'].solve(z)", "NameError"),
        ("d['y'].solve(symbols('z'))", "z does not occur"),
        ("d.given(x == y)", "a premise is an equation"),
        ("d.given(Eq(x, y)", "syntax error"),
    ],
)
def test_a_mistake_is_reported_at_the_users_line(tmp_path, line, cause):
    with pytest.raises(derive.DeriveError, match=rf"mine\.py:6: .*{cause}") as caught:
        derive.load(written(tmp_path, ONE + line + "\n"))
    assert line in str(caught.value)


@pytest.mark.parametrize(
    ("name", "remedy"), [("colum", "Did you mean 'column'"), ("no.py", "Check the path")]
)
def test_an_unknown_name_gets_a_remedy(name, remedy):
    with pytest.raises(derive.DeriveError, match=remedy):
        derive.load(name)


@pytest.mark.parametrize("suffix", [".qmd", ".Rmd", ".ltx"])
def test_every_document_that_can_be_checked_loads(tmp_path, suffix):
    path = tmp_path / f"note{suffix}"
    path.write_text("$$y = 2 x \\label{twice}$$\n")
    assert str(derive.load(path)["twice"].expr) == "Eq(y, 2*x)"
