import pytest

from derive.documents.judge import judge_document
from derive.documents.scan import scan_bytes

COMPARED = "The pin carries $P = 400$ kg. With a collar it carries $P = 1500$ kg, %s times higher."
SCALED = "Oak fails at $K_a = 300$ and $K_b = 260$. With a sixfold margin, $k_a = 50$ and $k_b = %s$."


def worded(text):
    findings = judge_document(scan_bytes(text.encode(), "note.md").formulas)
    return [finding for finding in findings if finding.message.startswith("the words")]


@pytest.mark.parametrize(("text", "right", "wrong"), [(COMPARED, "3.75", "3.55"), (SCALED, "43.3", "46.7")])
def test_arithmetic_in_words_is_checked(text, right, wrong):
    assert [finding.status in ("proved", "approximate") for finding in worded(text % right)] == [True]
    (finding,) = worded(text % wrong)
    assert finding.status == "refuted"
    assert finding.details[-1] == f"it would hold with {right} in place of {wrong}"


@pytest.mark.parametrize(
    "text",
    [
        COMPARED % "1.2",
        COMPARED.replace("higher.", "higher than a rivet.") % "3.55",
        SCALED % "20.5",
        SCALED.replace("k_a = 50", "k_a = 70") % "46.7",
    ],
)
def test_words_that_may_compare_something_else_claim_nothing(text):
    assert worded(text) == []
