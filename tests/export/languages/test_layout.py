from export.languages.layout import WIDTH, broken, nested


def test_a_line_breaks_at_its_loosest_operator():
    term = "alpha * (beta + gamma) * delta"
    lines = broken(f"  value = {' + '.join([term] * 5)}", " &", False)
    assert lines == [f"  value = {term} + {term} &", f"      + {term} + {term} &", f"      + {term}"]


def test_python_breaks_only_within_brackets():
    total = " + ".join(["1000000"] * 40)
    lines = broken(f"value = {total}", "", True)
    assert max(map(len, lines)) <= WIDTH
    assert " ".join(map(str.strip, lines)) == f"value = ({total})"


def test_nested_lists():
    assert nested("abcdef", (3, 2)) == "[[a, b], [c, d], [e, f]]"
