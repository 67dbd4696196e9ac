import pytest

from derive.documents.discovery import files_in
from derive.documents.settings import Settings, settings_for
from derive.errors import DeriveError


def test_the_nearest_table_counts(tmp_path):
    (tmp_path / "pyproject.toml").write_text('[tool.derive]\ndecimal = ","\nassume = ["x > 0"]', "utf-8-sig")
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "pyproject.toml").write_text('[project]\ndependencies = ["derive-engine"]')
    assert settings_for(tmp_path / "inner") == Settings(tmp_path, assume=("x > 0",), decimal=",")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("exlude = []", "no setting 'exlude'; did you mean 'exclude'"),
        ("colour = 1", "no setting 'colour'; there are assume, decimal"),
        ('exclude = "drafts"', "exclude must be a list"),
        ('decimal = ";"', "decimal must be"),
        *((f"timeout = {value}", "timeout must be") for value in ("0", "nan", "true", '"5"')),
        ("timeout =", "not valid TOML.*line 2"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, line, message):
    (tmp_path / "pyproject.toml").write_text(f"[tool.derive]\n{line}\n")
    with pytest.raises(DeriveError, match=message):
        settings_for(tmp_path)


@pytest.mark.parametrize("pattern", ["drafts", "drafts/", "*.md", "book/drafts", "./book/*.md", "**/a.md"])
def test_exclusion(tmp_path, pattern):
    settings = Settings(tmp_path, exclude=(pattern,))
    assert settings.excludes(tmp_path / "book" / "drafts" / "a.md")
    assert not settings.excludes(tmp_path / "book" / "final.tex")


def test_a_folder_gives_the_authors_documents_and_plain_derivations(tmp_path):
    script = "import derive\nd = derive.Derivation('t')\n"
    files = {
        **dict.fromkeys(("a.tex", "b/c.MD", "notes.txt", ".git/x.md", ".#a.tex", "old/x.md"), ""),
        **dict.fromkeys(("env/pyvenv.cfg", "env/x.md", "node_modules/x.md"), ""),
        **dict.fromkeys(("beam.py", "test_beam.py"), script),
        "deploy.py": "import derive\n# Derivation('t')\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    found = files_in(tmp_path, Settings(tmp_path, exclude=("old",)).excludes, pytest.fail)
    assert [path.relative_to(tmp_path).as_posix() for path in found] == ["a.tex", "beam.py", "b/c.MD"]
