"""Who signed, and in what words."""

import re

import pytest

from accounts.models import User
from mtp import exhibits, proposals
from tests.mtp.filing import SIGNED, approve, enable, status
from tests.mtp.pages import printed, read, words


@pytest.mark.parametrize(("version", "digest"), [(1, "531db567fa869676"), (2, "6f3565c9d74374f0")])
def test_a_version_never_changes(version, digest):
    """If this fails, put the old words back and add a version."""
    assert proposals.digest(exhibits.VERSIONS[version]).startswith(digest)


def test_the_user_stands_beside_the_typed_name_and_the_approver_is_named(cast):
    for username, name in (("delta", "Delta's Principal"), ("ops", "Duty Operator")):
        User.objects.filter(username=username).update(name=name)
    filed = approve(cast, enable(cast.alpha, "AAAA DDDD WXYZ", signer_name="Any Name"))
    page, text = words(cast.viewer.web.get(filed.get_absolute_url())), printed(cast.viewer, filed)
    assert "For Alpha Any Name, Compliance Officer, as user alpha" in page
    assert "/s/ Any Name, as user alpha" in text
    for each in (page, text):
        assert "as user Delta's Principal" in each and "By Duty Operator, of Trading Operations" in each
        assert not re.search(r"\b(delta|omega|ops|None|none)\b", each)

    def users(person):
        answer = read(person, filed)
        return [*(each["user"] for each in answer["signatures"]), answer["decided_by"]]

    assert users(cast.viewer) == ["alpha", "Delta's Principal", None, "Duty Operator"]
    assert users(cast.regulator) == ["alpha", "delta", "omega", "ops"]


def test_the_pdf_defines_the_actions_and_has_one_name_for_the_memorandum(cast):
    text = printed(cast.alpha, enable(cast.alpha, "AAAA"))
    for wanted in (
        "Cancel incoming (N). Only the incoming order is cancelled.",
        "Cancel resting (O). Only the resting order is cancelled.",
        "Cancel both (B). The entire size of both orders is cancelled.",
        "MTP does not apply in SNAP auctions or to cross orders.",
    ):
        assert wanted in text
    assert (text.count("Memorandum"), text.replace("- ", "-").count("Memorandum 13-10")) == (2, 2)


def test_an_old_request_keeps_the_words_that_were_signed(cast):
    filed = enable(cast.alpha, "AAAA")
    filed.signatures.update(wording=exhibits.VERSIONS[1].statements["enable"], wording_version=1)
    page = words(cast.alpha.web.get(filed.get_absolute_url())).split("Who signed and decided")[1]
    for text in (page, printed(cast.alpha, filed)):
        assert "wording version 1" in text and "Memorandum 2013-10" in text
        assert "SNAP" not in text and "Memorandum 13-10" not in text


def test_a_page_opened_before_the_words_changed_signs_nothing(cast):
    filed = enable(cast.alpha, "AAAA DDDD")
    path = f"/requests/{filed.pk}/sign/"
    answer = cast.delta.web.post(path, SIGNED | {"wording_version": "1"})
    assert "were reworded" in words(answer) and status(filed) == "awaiting_signatures"
    assert 'name="wording_version" value="2"' in answer.text
    cast.delta.web.post(path, SIGNED | {"wording_version": "2"})
    assert status(filed) == "pending"
