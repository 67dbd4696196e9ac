import pytest

from derive.checker.identity import verify
from identities.general import IDENTITIES


@pytest.mark.parametrize("identity", IDENTITIES.values(), ids=IDENTITIES)
def test_every_identity_holds(identity):
    assert identity.lhs != identity.rhs
    verdict = verify(identity.lhs, identity.rhs, domain=identity.domain, timeout=120)
    assert verdict.status in ("proved", "confirmed"), verdict
