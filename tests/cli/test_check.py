import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from click.testing import CliRunner

from derive.cli import main
from derive.documents import judging

ROOT = Path(__file__).parents[2]
RIGHT = "We expand $(a+b)^2 = a^2 + 2ab + b^2$.\n"
WRONG = "So $12 \\times 12 = 154$.\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check(*arguments, **options):
    return CliRunner().invoke(main, ["check", *arguments], catch_exceptions=False, **options)


def findings(*arguments, **options):
    found = json.loads(check("--json", *arguments, **options).stdout)["findings"]
    return [(each["file"], each["line"], each["status"].replace("confirmed", "proved")) for each in found]


def test_exit_codes_and_the_report():
    Path("a.md").write_text(RIGHT)
    Path("b.tex").write_text(RIGHT + WRONG)
    assert check("a.md").exit_code == 0
    result = check("b.tex")
    assert (result.exit_code, result.stderr) == (1, "")
    assert result.stdout.startswith("b.tex:2:18: refuted: ")
    assert "\x1b" not in result.stdout


def test_colour_obeys_no_color():
    assert "\x1b" in check("-", input=WRONG, color=True, env={"NO_COLOR": None}).stdout
    assert "\x1b" not in check("-", input=WRONG, color=True, env={"NO_COLOR": "1"}).stdout


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
def test_standard_input(encoding):
    data = f"Pręt się wydłuża.\r\n{WRONG}".encode(encoding)
    assert findings("-", input=data) == [("<stdin>", 2, "refuted")]


def test_an_unreadable_file_does_not_cost_the_others():
    Path("a.md").write_text(WRONG)
    Path("b.ipynb").write_text("{")
    result = check("gone.tex", "b.ipynb", "a.md")
    assert result.exit_code == 2
    assert "gone.tex: no such file" in result.stderr
    assert "b.ipynb:1:2: is not a notebook" in result.stderr
    assert "a.md:1:18: refuted" in result.stdout


def test_a_file_that_is_input_and_listed_is_reported_once():
    Path("a.tex").write_text(WRONG)
    Path("book.tex").write_text("\\input{a}\n" + RIGHT)
    Path("slides.tex").write_text("\\input{a}")
    assert findings("a.tex", ".", "./book.tex") == [("a.tex", 1, "refuted"), ("book.tex", 2, "proved")]


def test_settings():
    Path("pyproject.toml").write_text('[tool.derive]\nexclude = ["old.md"]\nmacros = ["defs.sty"]\n')
    Path("defs.sty").write_text("\\newcommand{\\twice}[1]{2#1}")
    Path("old.md").write_text(WRONG)
    Path("new.md").write_text("$x + x = \\twice{x}$")
    assert findings(".") == findings("old.md", "new.md") == [("new.md", 1, "proved")]


def test_a_script_is_reported_at_its_own_mistake():
    Path("slip.py").write_text(
        "import derive\nfrom sympy import Eq\nfrom sympy.abc import x, y\nd = derive.Derivation('t')\n"
        "a = d.given(Eq(y, 2 * x))\nb = d.claim(Eq(y**2, 2 * x**2), using=[a])\n"
    )
    Path("deploy.py").write_text("open('ran', 'w')")
    assert findings(".") == [("slip.py", 5, "stated"), ("slip.py", 6, "refuted")]
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    "options",
    [("--html", "a.md"), ("--html", "no/a.html"), ("--json", "--format", "sarif"), ("--timeout", "nan")],
)
def test_bad_usage_changes_nothing(options):
    Path("a.md").write_text(WRONG)
    assert check("a.md", *options).exit_code == 2
    assert Path("a.md").read_text() == WRONG


def test_a_fault_of_ours_costs_one_file(monkeypatch):
    judge = judging.judge
    monkeypatch.setattr(
        judging,
        "judge",
        lambda document, *rest, **named: (
            judge(document, *rest, **named) if document.file == "b.md" else 1 / 0
        ),
    )
    for name in ("a.md", "b.md"):
        Path(name).write_text(WRONG)
    result = check(".")
    assert (result.exit_code, "a.md: derive failed" in result.stderr) == (2, True)
    assert result.stdout.startswith("b.md:1:18: refuted")


def test_an_empty_folder_is_an_error():
    result = check(".")
    assert (result.exit_code, "holds no .tex" in result.stderr) == (2, True)


def test_several_cores_find_the_same(monkeypatch):
    for name, text in {"a.md": RIGHT, "b.md": WRONG + RIGHT, "c.md": "", "signal.py": "1 / 0"}.items():
        Path(name).write_text(text)
    alone = findings(".")
    monkeypatch.setattr(judging, "FORMULAS_PER_CORE", 1)
    monkeypatch.setattr(judging, "usable_cores", lambda: 2)
    assert findings(".") == alone == [("a.md", 1, "proved"), ("b.md", 1, "refuted"), ("b.md", 2, "proved")]


def living_in_session(session):
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, own, *_ = path.read_text().rpartition(")")[2].split()
        except OSError:
            continue
        if int(own) == session and state != "Z":
            found.append(int(path.parent.name))
    return found


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_ctrl_c_leaves_no_process():
    for name in "ab":
        Path(f"{name}.md").write_text("".join(f"$(x+{n})^2 = x^2+{2 * n}x+{n * n}$\n" for n in range(100)))
    command = [sys.executable, "-m", "derive", "check", "."]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        assert eventually(lambda: len(living_in_session(process.pid)) >= 2)
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60)[1].strip() == "interrupted"
    assert process.returncode == 130
    assert eventually(lambda: not living_in_session(process.pid))


def test_the_example_chapter_through_its_hook_and_its_workflow():
    shutil.copytree(ROOT / "examples" / "chapter", ".", dirs_exist_ok=True)
    hooks = (Path(".pre-commit-config.yaml"), ROOT / ".pre-commit-hooks.yaml")
    assert all("entry: derive check\n" in path.read_text() for path in hooks)
    assert [each for each in findings("macros.tex", "selection.tex") if each[2] == "refuted"] == [
        ("selection.tex", 20, "refuted")
    ]
    arguments = shlex.split(
        re.search("run: derive check (.*)", Path(".github/workflows/derive.yml").read_text())[1]
    )
    assert check(*arguments).stdout.startswith("::error file=selection.tex,line=20,")
    assert '<section class="refuted">' in Path("report.html").read_text(encoding="utf-8")
    chapter = Path("selection.tex")
    chapter.write_text(chapter.read_text().replace("1 - hsq(1-q)", "1 - 2hsq(1-q)"))
    assert check(*arguments).exit_code == 0
