"""Every page and route, as its owner, a colleague, another firm, staff and nobody."""

import pytest
from django.db import transaction

from core import clock
from mtp import services, urls
from mtp.api import urls as api_urls
from tests.mtp.filing import SIGNED, enable, group

PEOPLE = ["alpha", "trader", "viewer", "delta", "omega", "ops", "regulator", "nobody"]
ENABLE = {"kind": "enable", "groups": [group("BBBB DDDD WXYZ")], **SIGNED}

# Alpha owns the group and the pending request. Delta filed the unsigned one, which Alpha must sign.
# fmt: off
ROUTES = [
    # The statuses are for: alpha trader viewer delta omega ops regulator nobody
    ("get",  "accounts/AAAA/group/",         None,           "200 200 200 404 404 200 200 401"),
    ("get",  "groups/",                      None,           "200 200 200 200 200 200 200 401"),
    ("post", "groups/lookup/",  {"accounts": ["AAAA"]},      "200 200 200 200 200 200 200 401"),
    ("get",  "groups/{group}/",              None,           "200 200 200 404 404 200 200 401"),
    ("get",  "requests/",                    None,           "200 200 200 200 200 200 200 401"),
    ("post", "requests/",                    ENABLE,         "201 403 403 201 201 403 403 401"),
    ("get",  "requests/{pending}/",          None,           "200 200 200 404 404 200 200 401"),
    ("post", "requests/{unsigned}/sign/",    SIGNED,         "200 403 403 409 404 403 403 401"),
    ("post", "requests/{pending}/withdraw/", None,           "200 403 403 404 404 403 403 401"),
    ("post", "requests/{pending}/approve/",  None,           "403 403 403 404 404 200 403 401"),
    ("post", "requests/{pending}/reject/",   {"reason": "x"}, "403 403 403 404 404 200 403 401"),
]
# "in" is a redirect to the sign-in page.
PAGES = [
    ("get",  "home/",                        None,           "200 200 200 200 200 302 302 in"),
    ("get",  "groups/",                      None,           "200 200 200 200 200 200 200 in"),
    ("post", "groups/lookup/",  {"accounts": "AAAA"},        "200 200 200 200 200 200 200 in"),
    ("get",  "groups/{group}/",              None,           "200 200 200 404 404 200 200 in"),
    ("get",  "coverage/",                    None,           "200 200 200 200 200 200 200 in"),
    ("get",  "queue/",                       None,           "403 403 403 403 403 200 200 in"),
    ("get",  "requests/",                    None,           "200 200 200 200 200 200 200 in"),
    ("get",  "requests/enable/",             None,           "200 403 403 200 200 403 403 in"),
    ("get",  "requests/enable/?group={group}", None,         "200 403 403 404 404 403 403 in"),
    ("post", "requests/enable/",             {"step": "file"}, "200 403 403 200 200 403 403 in"),
    ("get",  "requests/disable/",            None,           "200 403 403 200 200 403 403 in"),
    ("post", "requests/disable/",            {"step": "file"}, "200 403 403 200 200 403 403 in"),
    ("get",  "requests/{pending}/",          None,           "200 200 200 404 404 200 200 in"),
    ("get",  "requests/{pending}/receipt/",  None,           "200 200 200 404 404 302 302 in"),
    ("get",  "requests/{unsigned}/sign/",    None,           "200 403 403 302 404 403 403 in"),
    ("post", "requests/{unsigned}/sign/",    SIGNED,         "302 403 403 302 404 403 403 in"),
    ("get",  "requests/{pending}/withdraw/", None,           "200 403 403 404 404 403 403 in"),
    ("post", "requests/{pending}/withdraw/", None,           "302 403 403 404 404 403 403 in"),
    ("post", "requests/{pending}/approve/",  None,           "403 403 403 404 404 302 403 in"),
    ("get",  "requests/{pending}/reject/",   None,           "403 403 403 404 404 200 403 in"),
    ("post", "requests/{pending}/reject/",   {"reason": "x"}, "403 403 403 404 404 302 403 in"),
    ("get",  "trading-accounts/AAAA/",       None,           "200 200 200 404 404 200 200 in"),
    ("get",  "requests/enable/from-file/",   None,           "200 403 403 200 200 403 403 in"),
    ("get",  "requests/paper/",              None,           "403 403 403 403 403 200 403 in"),
    ("get",  "requests/paper/{firm}/enable/", None,          "403 403 403 403 403 200 403 in"),
    ("get",  "requests/{pending}/pdf/",      None,           "200 200 200 404 404 200 200 in"),
    ("get",  "requests/{paper}/scans/{scan}/", None,         "200 200 200 404 404 200 200 in"),
    ("get",  "requests/{unsigned}/paper-signature/", None,   "403 403 403 403 404 200 403 in"),
]
# fmt: on


@pytest.mark.parametrize(
    ("door", "prefix", "table", "patterns"),
    [("api", "/api/v1/", ROUTES, api_urls.urlpatterns), ("web", "/", PAGES, urls.urlpatterns)],
    ids=["routes", "pages"],
)
@pytest.mark.slow
def test_who_may_do_what(cast, standing, door, prefix, table, patterns):
    ids = {"group": standing("AAAA")}
    ids |= {"pending": enable(cast.alpha, "BBBB").pk, "unsigned": enable(cast.delta, "CCCC DDDD").pk}
    paper = {
        "signer_name": "A",
        "signer_title": "B",
        "received_at": clock.now(),
        "scan": b"%PDF-",
        "groups": [group("AAAA", "B")],
    }
    entered = services.file_on_paper(cast.ops.actor, cast.alpha.firm, "enable", **paper)
    ids |= {"firm": cast.alpha.firm.pk, "paper": entered.pk, "scan": entered.signatures.get().pk}
    clients = [getattr(getattr(cast, name), door) for name in PEOPLE]

    def outcome(client, method, path, body):
        with transaction.atomic():
            answer = getattr(client, method)(prefix + path.format(**ids), body)
            transaction.set_rollback(True)
        return "in" if "/login/" in answer.get("Location", "") else str(answer.status_code)

    got = [(*row[:3], " ".join(outcome(client, *row[:3]) for client in clients)) for row in table]
    assert got == table
    paths = [row[1].format(**ids) for row in table]
    assert [each for each in patterns if not any(map(each.resolve, paths))] == []


@pytest.mark.parametrize("huge", [2**63, 10**40])
def test_a_huge_id_is_not_found(cast, huge):
    for kind in ("groups", "requests"):
        assert cast.ops.api.get(f"/api/v1/{kind}/{huge}/").status_code == 404
        assert cast.ops.web.get(f"/{kind}/{huge}/").status_code == 404
    assert cast.ops.api.post(f"/api/v1/requests/{huge}/approve/").status_code == 404
    assert cast.ops.api.get(f"/api/v1/groups/?firm={huge}").json()["results"] == []


def test_naming_another_firms_account_does_not_reveal_its_group(cast, standing):
    standing("AAAA BBBB DDDD")
    form = {"g0-own": "WXYZ", "g0-typed": "AAAA", "g0-default_action": "N"}
    seen = [cast.omega.web.post("/requests/enable/", form).text]
    request = enable(cast.omega, "WXYZ AAAA")
    assert request.signatures.count() == 3

    def look():
        for path in ("/home/", "/notices/", "/requests/", request.get_absolute_url()):
            seen.append(cast.omega.web.get(path).text)
        seen.append(cast.omega.api.get("/api/v1/requests/").text)

    look()
    cast.delta.api.post(f"/api/v1/requests/{request.pk}/sign/", SIGNED)
    cast.delta.api.post(f"/api/v1/requests/{request.pk}/withdraw/")
    look()
    assert "By another firm" in seen[-2]
    assert [word for word in ("BBBB", "DDDD", "Delta") if word in "".join(seen)] == []
    assert cast.omega.api.get("/api/v1/requests/?account=BBBB").json()["results"] == []
    assert "BBBB" in cast.delta.web.get(request.get_absolute_url()).text


def test_another_firms_group_id_is_answered_like_one_that_does_not_exist(cast, standing):
    pk = standing("AAAA")
    answers = [
        cast.omega.api.post("/api/v1/requests/", ENABLE | {"groups": [group("WXYZ AAAA", id=each)]})
        for each in (pk, pk + 1)
    ]
    assert answers[0].status_code == 400
    assert answers[0].text.replace(f"Group {pk}", f"Group {pk + 1}") == answers[1].text


def test_a_firm_sees_a_group_only_for_the_days_that_it_is_in_it(cast, standing):
    pk = standing("AAAA BBBB")
    request = enable(cast.alpha, group("AAAA DDDD", id=pk))
    [change] = cast.delta.api.post(f"/api/v1/requests/{request.pk}/sign/", SIGNED).json()["changes"]
    assert (change["is_new"], change["before"], change["after"]["accounts"]) == (
        False,
        None,
        ["AAAA", "DDDD"],
    )
    cast.ops.api.post(f"/api/v1/requests/{request.pk}/approve/")
    assert cast.delta.api.get(f"/api/v1/groups/{pk}/").status_code == 404
    assert cast.delta.api.get(f"/api/v1/groups/{pk}/?on=2013-11-29").status_code == 200
    assert "BBBB" not in cast.delta.web.get(f"/groups/{pk}/").text
    assert "BBBB" in cast.alpha.web.get(f"/groups/{pk}/").text
