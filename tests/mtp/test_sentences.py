"""What the audit trail says of the accounts that a request drops."""

from accounts import audit_trail
from tests.mtp.filing import approve, enable, group


def trail(person, filed, q):
    rows = list(audit_trail.search(person.actor, q=q, subject=str(filed)))
    return [str(line.sentence) for line in audit_trail.in_words(person.actor, rows)]


def test_each_signer_finds_the_accounts_that_lose_mtp_but_a_newcomer_does_not(cast, set_time):
    (pk,) = approve(cast, enable(cast.alpha, "AAAA BBBB DDDD")).group_ids
    set_time("2013-11-29T10:00")
    filed = approve(cast, enable(cast.alpha, group("AAAA WXYZ", "N", pk)))
    signer, losses = "Firm Principal, Compliance Officer", "The request ends MTP for BBBB and DDDD."
    assert trail(cast.viewer, filed, "BBBB") == [
        f"alpha filed {filed} to change MTP groups so that they hold AAAA and WXYZ, "
        f"and signed it as {signer}. {losses}"
    ]
    assert trail(cast.delta, filed, "DDDD") == [f"delta signed {filed} as {signer}. {losses}"]
    assert trail(cast.omega, filed, "BBBB") == []
    assert "BBBB" not in cast.omega.web.get("/audit/").text
