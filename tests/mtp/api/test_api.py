"""MTP requests and groups through the REST API."""

import pytest
from django.core.management import call_command

from tests.mtp.filing import FRIDAY, SIGNED, approve, disable, enable, group

REQUESTS = "/api/v1/requests/"
ENABLE = {"kind": "enable", "groups": [group("AAAA BBBB")], **SIGNED}


def brief(answer):
    return [answer.status_code, *(answer.json()[key] for key in ("status", "effective_date", "engine"))]


def test_a_request_from_filing_to_effect_and_out_again(cast, set_time):
    typed = [{"accounts": [" aaaa", "Dddd "], "default_action": "o"}]
    filed = cast.alpha.api.post(REQUESTS, ENABLE | {"groups": typed})
    assert brief(filed) == [201, "awaiting_signatures", None, "waiting"]
    assert filed.json()["expected_date"] == FRIDAY
    path = f"{REQUESTS}{filed.json()['id']}/"
    assert brief(cast.delta.api.post(f"{path}sign/", SIGNED)) == [200, "pending", None, "waiting"]
    approved = cast.ops.api.post(f"{path}approve/")
    assert brief(approved) == [200, "approved", FRIDAY, "waiting"]
    the_group = {
        "id": approved.json()["groups"][0]["id"],
        "default_action": "O",
        "accounts": ["AAAA", "DDDD"],
        "request": filed.json()["id"],
    }

    lookup = "/api/v1/accounts/aaaa/group/"
    assert cast.alpha.api.get(lookup).json() == {"account": "AAAA", "on": "2013-11-27", "group": None}
    assert cast.alpha.api.get(lookup, {"on": FRIDAY}).json()["group"] == the_group
    set_time("2013-11-30T03:00+00:00")
    assert cast.alpha.api.get(lookup).json()["on"] == FRIDAY
    assert cast.delta.api.get(f"/api/v1/groups/{the_group['id']}/").json() == the_group
    assert brief(cast.alpha.api.get(path)) == [200, "effective", FRIDAY, "waiting"]
    left = cast.alpha.api.post(REQUESTS, {"kind": "disable", "accounts": ["aaaa"], **SIGNED})
    assert brief(left) == [201, "pending", "2013-12-02", "waiting"]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"kind": "both"}, "kind"),
        ({"start": FRIDAY}, "start"),
        ({"accounts": ["AAAA"]}, "accounts"),
        ({"groups": []}, "groups"),
        ({"groups": [None]}, "groups"),
        ({"groups": [group("AAAA") | {"colour": "red"}]}, "groups"),
        ({"groups": [{"accounts": "AAAA", "default_action": "N"}]}, "groups"),
        ({"groups": [group("AAAA", ["N"])]}, "groups"),
        ({"groups": [group("AAAA ZZZZ")]}, "groups"),
        ({"groups": [group("AAAA", id=2**63)]}, "groups"),
        ({"acknowledged": False}, "acknowledged"),
        ({"signer_name": "a\0"}, "signer_name"),
        ({"signer_title": "a\x1b"}, "signer_title"),
        ({"start_date": "2013-02-30"}, "start_date"),
        ({"permit": "1002"}, "permit"),
    ],
)
def test_bad_input_is_400_by_field(cast, change, field):
    answer = cast.alpha.api.post(REQUESTS, ENABLE | change)
    assert (answer.status_code, list(answer.json())) == (400, [field])


def test_bad_bodies_and_queries_are_400(cast):
    api = cast.alpha.api
    for body in ("[]", "null", "7", "{"):
        assert api.post(REQUESTS, body, content_type="application/json").status_code == 400
    for query in ("groups/?on=soon", "groups/?on=2101-01-01", "groups/?account=%00", "requests/?status=done"):
        assert api.get(f"/api/v1/{query}").status_code == 400
    assert api.get("/api/v1/accounts/A%00/group/").status_code == 404


@pytest.mark.parametrize(
    ("step", "allowed", "body"),
    [
        ("sign", "alpha", SIGNED),
        ("withdraw", "alpha", {}),
        ("approve", "ops", {}),
        ("reject", "ops", {"reason": "x"}),
    ],
)
def test_refusals_come_in_the_order_401_404_403_400_409(cast, step, allowed, body):
    path = f"{REQUESTS}{enable(cast.alpha, 'AAAA').pk}/"
    cast.alpha.api.post(f"{path}withdraw/")
    people = [cast.nobody, cast.omega, cast.viewer, getattr(cast, allowed)]
    got = [each.api.post(f"{path}{step}/", body | {"unknown": 1}).status_code for each in people]
    assert [*got, people[-1].api.post(f"{path}{step}/", body).status_code] == [401, 404, 403, 400, 409]


def test_an_idempotency_key_files_once(cast):
    def post(key, body=ENABLE):
        return cast.alpha.api.post(REQUESTS, body, headers={"Idempotency-Key": key})

    pk = post("one").json()["id"]
    cast.ops.api.post(f"{REQUESTS}{pk}/approve/")
    assert (post("one").status_code, post("one").json()["id"]) == (201, pk)
    assert post("one", ENABLE | {"groups": [group("CCCC")]}).status_code == 409
    assert list(post("x" * 101).json()) == ["idempotency_key"]


def test_groups_are_filtered_within_what_the_reader_may_see(cast, standing):
    own, shared, other = standing("AAAA"), standing("BBBB DDDD"), standing("WXYZ", cast.omega)

    def found(person, **query):
        return [each["id"] for each in person.api.get("/api/v1/groups/", query).json()["results"]]

    assert found(cast.regulator) == [own, shared, other]
    assert found(cast.alpha) == [own, shared]
    assert found(cast.alpha, account="dddd") == found(cast.ops, firm="delta") == [shared]
    assert found(cast.ops, firm=cast.omega.firm.pk) == [other]
    assert found(cast.alpha, account="WXYZ") == found(cast.alpha, firm="Omega") == []
    assert found(cast.ops, on="2013-11-25") == []
    second_page = cast.ops.api.get(cast.ops.api.get("/api/v1/groups/?page_size=2").json()["next"]).json()
    assert [each["id"] for each in second_page["results"]] == [other]


def test_requests_are_filtered_within_what_the_reader_may_see(cast):
    own, shared = approve(cast, enable(cast.alpha, "AAAA")).pk, enable(cast.delta, "BBBB DDDD").pk
    other = enable(cast.omega, "WXYZ").pk

    def found(person, **query):
        return [each["id"] for each in person.api.get(REQUESTS, query).json()["results"]]

    assert found(cast.ops) == [other, shared, own]
    assert found(cast.viewer) == [shared, own]
    assert found(cast.ops, status="awaiting_signatures") == found(cast.alpha, account="bbbb") == [shared]
    assert found(cast.ops, firm="Alpha") == [own]
    assert found(cast.ops, kind="disable") == []


@pytest.mark.parametrize(
    ("door", "path", "most"),
    [
        ("api", "/api/v1/groups/", 6),
        ("api", REQUESTS, 18),
        ("web", "/requests/", 19),
        ("web", "/queue/", 30),
    ],
)
@pytest.mark.slow
def test_lists_take_a_fixed_number_of_queries(
    cast, standing, django_assert_max_num_queries, door, path, most
):
    for symbol in ("AAAA", "BBBB", "CCCC"):
        standing(symbol)
    disable(cast.alpha, "AAAA")
    for number in range(20):
        enable(cast.alpha, "BBBB CCCC", signer_title=f"Title {number}")
    client = getattr(cast.ops, door)
    with django_assert_max_num_queries(most):
        assert client.get(path).status_code == 200


@pytest.mark.slow
def test_the_schema_is_valid_and_has_no_warning(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    assert "Idempotency-Key" in (tmp_path / "schema.yml").read_text()
