"""Today's code opens a release's data, finds everything there, and carries on with it."""

import json
import re
from io import BytesIO

from pypdf import PdfReader

from tests.cast import totp_code
from tests.release import history
from tests.release.answers import cut_to, key_paths
from tests.release.backup_files import contents_of
from tests.release.visitor import Visitor


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(pdf)).pages).split())


def test_the_old_tokens_get_the_same_answers(old, upgraded):
    assert cut_to(old.answers, upgraded.first_answers) == old.answers


def test_those_answers_hold_every_kind_of_record(old):
    def listed(path, key):
        return {each[key] for user in history.FIRMS for each in old.answers[user, path]["results"]}

    assert listed("orders/", "status") >= {"open", "filled", "cancelled"}
    assert listed("requests/", "status") >= {"pending", "effective"}
    assert listed("routes/", "pending") == {0, 100}
    assert listed("prevented-matches/", "symbol") == {"XYZ"}
    assert old.answers["alpha", "accounts/AAAA/group/"]["group"]["accounts"] == ["AAAA", "BBBB"]
    assert old.answers["alpha", f"orders/{old.open_order['id']}/executions/"]["count"] == 1
    assert old.answers["ops", "bulletins/"]["count"] > 0


def test_the_old_passwords_sign_in(upgraded):
    assert [Visitor(upgraded).sign_in(user).is_signed_in() for user in ("alpha", "ops")] == [True, True]


def test_the_second_factor_is_still_asked_for_and_its_codes_work(old, upgraded):
    assert not Visitor(upgraded).sign_in("regulator").is_signed_in()
    assert Visitor(upgraded).sign_in("regulator", totp_code(old.totp_key)).is_signed_in()
    assert Visitor(upgraded).sign_in("regulator", old.recovery_codes[0]).is_signed_in()


def test_a_sign_in_and_an_invitation_outlast_the_upgrade(old, upgraded):
    assert old.operator.follow(upgraded).is_signed_in()
    assert old.invitation_secret.encode() in old.operator.get("/demo/mailbox/")
    assert b"new@example.com" in Visitor(upgraded).get(f"/invitation/{old.invitation_secret}/")


def test_a_new_backup_holds_none_of_the_secrets_that_the_releases_did(old, upgraded, tmp_path):
    upgraded.manage("backup", tmp_path / "backup")
    before, after = contents_of(old.backup), contents_of(tmp_path / "backup")
    seed = re.search(rb'"seed": "([0-9a-f]{80})"', before)[1].decode()
    secrets = [old.totp_key, seed, old.invitation_secret, old.operator.cookie("sessionid")]
    assert [(secret.encode() in before, secret.encode() in after) for secret in secrets] == [
        (True, False)
    ] * 4


def test_the_open_order_trades_but_not_with_its_own_group(old, upgraded):
    assert upgraded.order("alpha", "BBBB", "buy")["reason"] == "mtp"
    assert upgraded.order("delta", "DDDD", "buy", qty=200)["status"] == "filled"
    order = upgraded.ok("alpha", "GET", f"orders/{old.open_order['id']}/")
    assert (order["status"], order["filled"]) == ("filled", 300)


def test_an_old_order_sent_again_is_not_placed_twice(old, upgraded):
    terms = {"qty": 300, "client_order_id": old.open_order["client_order_id"]}
    assert upgraded.order("alpha", "AAAA", "sell", **terms)["id"] == old.open_order["id"]


def test_the_pending_request_can_be_approved(old, upgraded):
    approved = upgraded.ok("ops", "POST", f"requests/{old.pending_request['id']}/approve/")
    assert (approved["status"], approved["effective_date"]) == ("approved", "2013-12-03")
    assert upgraded.ok("omega", "GET", "accounts/WXYZ/group/?on=2013-12-03")["group"]["accounts"] == ["WXYZ"]


def test_the_pdfs_of_bulletins_and_requests_open(old, upgraded):
    for bulletin in old.answers["ops", "bulletins/"]["results"]:
        assert bulletin["title"] in text_of(Visitor(upgraded).get(bulletin["pdf"]))
    pdf = Visitor(upgraded).sign_in("omega").get(f"/requests/{old.pending_request['id']}/pdf/")
    assert old.pending_request["reference"] in text_of(pdf)


def test_the_audit_trail_is_whole(upgraded):
    assert "whole" in upgraded.manage("verify_audit")


def test_the_metrics_and_health_checks_are_still_there(old, upgraded):
    assert "chx_journal_rows_total counter" in old.metrics
    assert old.metrics <= history.metric_names(upgraded)
    for path in ("/healthz", "/readyz", "/readyz/trading"):
        assert set(json.loads(Visitor(upgraded).get(path)).values()) == {"up"}


def test_demo_json_keeps_its_keys(old, upgraded):
    released = key_paths(json.loads(old.demo_json))
    assert "users.alpha.token" in released
    assert released <= key_paths(json.loads((upgraded.folder / "demo.json").read_text()))
