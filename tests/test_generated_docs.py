"""If one of these fails, run `python scripts/generate_docs.py` and read the difference."""

import pytest

from derive.audit import audit
from derive.mechanics.catalogue import BUILT_INS
from scripts.generate_docs import DOCS, errata_page, theory_page


@pytest.mark.parametrize("name", BUILT_INS)
def test_the_theory_page_is_current(built_in, name):
    assert (DOCS / "theory" / f"{name}.md").read_text(encoding="utf-8") == theory_page(built_in(name))


def test_the_errata_are_current():
    found = audit()
    assert found.stands
    assert (DOCS / "errata.md").read_text(encoding="utf-8") == errata_page(found.claims)
