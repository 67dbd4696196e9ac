"""If one of these fails, run `python scripts/generate_docs.py` and read the difference."""

from difflib import unified_diff
from importlib import import_module

import pytest

from derive.mechanics.catalogue import BUILT_INS
from scripts.generate_docs import DOCS, errata_page, theory_page


def changes(page, text):
    return list(unified_diff(page.read_text(encoding="utf-8").splitlines(), text.splitlines(), n=0))


@pytest.mark.parametrize("name", BUILT_INS)
def test_the_theory_page_is_current(built_in, name):
    assert changes(DOCS / "theory" / f"{name}.md", theory_page(built_in(name))) == []


def test_the_errata_are_current(built_in, monkeypatch):
    # In this process, to use the derivations that are built already.
    module = import_module("derive.audit")
    monkeypatch.setattr(module, "load", built_in)
    monkeypatch.setattr(module, "run_limited", lambda job, name, timeout: job(name))
    monkeypatch.setattr(module, "cpu_count", lambda: 1)
    found = module.audit()
    assert found.stands
    assert changes(DOCS / "errata.md", errata_page(found.claims)) == []
