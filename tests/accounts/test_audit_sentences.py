"""What the audit trail says of each action."""

import re
from datetime import date

import pytest

from accounts import audit_trail, invitations, people, services, tokens
from accounts.actors import SYSTEM
from accounts.models import Appointment, Firm, Permit, TradingAccount
from bulletins import services as bulletins
from core import audit, audit_sentences
from core.admin import site
from core.models import AuditRow
from core.services import declare_closure, save_reference
from mtp import services as mtp
from mtp import staging
from tests.audit_guard import fault_of
from tests.mtp.filing import approve, disable, enable, group

OPS = "ops (Trading Operations)"
# By kind, the verbs that release 33f29d6 wrote. Its rows are read for good, whatever is written today.
RELEASED = {
    "accountrequest": "filed granted refused",
    "appointment": "added changed removed",
    "bulletin": "drafted attached detached discarded scheduled published",
    "clock": "moved",
    "closure": "declared lifted",
    "connection": "added changed",
    "error_position": "recorded assigned liquidated",
    "firm": "added changed",
    "groups": "scheduled",
    "invitation": "sent withdrawn accepted",
    "market": "halt pause resume short_restriction mass_cancel release rules routing snap resharded",
    "permit": "added changed suspended reinstated",
    "reportdue": "added changed",
    "request": "filed signed approved rejected withdrawn moved staged live",
    "security": "added changed removed",
    "sublevel": "noted removed",
    "surveillance": "raised annotated closed thresholds",
    "token": "issued revoked",
    "tradingaccount": "added changed closed",
    "user": """added changed password_changed password_reset second_factor_added second_factor_removed
        second_factor_reset recovery_codes_replaced""",
}


def told(person, **filters):
    """The person's trail, oldest first."""
    rows = list(audit_trail.search(person.actor, **filters))[::-1]
    return [str(line.sentence) for line in audit_trail.in_words(person.actor, rows)]


def test_every_released_action_and_every_admin_page_has_its_sentences(cast):
    cast.ops.web.get("/admin/")  # which loads the admin's pages
    wanted = {(kind, verb) for kind, verbs in RELEASED.items() for verb in verbs.split()}
    wanted |= {(model._meta.model_name, verb) for model in site._registry for verb in ("added", "changed")}
    assert wanted <= {(name, verb) for name, kind in audit_sentences.KINDS.items() for verb in kind.sentences}


def test_an_action_with_no_sentence_fails_the_test_that_writes_it(checking_audit_rows, db):
    audit.record(SYSTEM, "request.shredded", "request MTP-1")
    assert "request.shredded needs a sentence" in checking_audit_rows.pop()
    assert "KeyError('meaning')" in fault_of(SYSTEM, audit.Change("sublevel.noted", "sublevel 1 of AAAA"))


def test_a_shared_request_as_each_party_reads_it(cast):
    request = approve(cast, enable(cast.alpha, "AAAA DDDD", signer_name="Alpha {who}", signer_title="CCO"))
    staging.record_staged(day=request.effective_date, version=request.version)
    staging.record_live(day=request.effective_date, version=request.version)
    name = f"request {request.reference}"
    filed = f"filed {name} to enable MTP for AAAA and DDDD"
    engine = [
        f"The matching engine received {name}, ready for Fri 29 Nov 2013.",
        f"The matching engine opened Fri 29 Nov 2013 with {name} in effect.",
    ]
    approved = f"approved {name}, to take effect on Fri 29 Nov 2013."
    assert told(cast.viewer) == [
        f"alpha {filed}, and signed it as Alpha {{who}}, CCO.",
        f"Another firm signed {name}.",
        f"The exchange {approved}",
        *engine,
    ]
    assert told(cast.delta)[:2] == [
        f"Another firm {filed}.",
        f"delta signed {name} as Firm Principal, Compliance Officer.",
    ]
    assert told(cast.regulator)[1:4] == [
        f"delta (Delta) signed {name} as Firm Principal, Compliance Officer.",
        f"{OPS} {approved}",
        f"Request {request.reference} sets the groups from Fri 29 Nov 2013: "
        f"group {request.group_ids[0]} holds AAAA and DDDD (cancel incoming).",
    ]


def test_a_change_of_group_names_the_account_that_loses_mtp(cast, set_time):
    [number] = approve(cast, enable(cast.alpha, "AAAA BBBB")).group_ids
    set_time("2013-11-29T10:00")
    change = approve(cast, enable(cast.alpha, group("AAAA", "B", id=number)))
    assert "enable" not in told(cast.alpha, subject=str(change))[0]
    assert told(cast.ops)[-1].endswith(f"group {number} holds AAAA (cancel both); MTP ends for BBBB.")
    set_time("2013-12-02T10:00")
    last = disable(cast.alpha, "AAAA")
    assert told(cast.ops)[-1].endswith(f"from Tue 3 Dec 2013: group {number} ends; MTP ends for AAAA.")
    declare_closure(cast.ops.actor, day=date(2013, 12, 3), reason="Storm")
    assert told(cast.ops, about="closure") == [f"{OPS} declared the exchange closed on Tue 3 Dec 2013."]
    set_time("2013-12-04T07:00")
    mtp.record_auto_approvals()
    assert told(cast.alpha, subject=str(last))[1:] == [
        f"The effective date of {last} moved from Tue 3 Dec 2013 to Wed 4 Dec 2013.",
        f"Request {last.reference} counted as approved, to take effect on Wed 4 Dec 2013.",
    ]


def test_reference_data_names_what_changed(cast):
    ops, firm = cast.ops.actor, Firm(name="Kappa at Large")
    save_reference(ops, firm)
    save_reference(ops, permit := Permit(firm=firm, number="7"))
    save_reference(ops, account := TradingAccount(permit=permit, symbol="KKKK"))
    save_reference(ops, role := Appointment(user=cast.viewer.user, firm=firm, role="viewer"))
    people.change_role(ops, role.pk, role="trader")
    account.description, account.chx_only_default = "Desk", True
    save_reference(ops, account)
    save_reference(ops, account)
    services.set_suspended(ops, permit.pk, suspended=True, reason="Dues")
    invitations.invite(ops, email="new@example.com", role="principal", firm=firm)
    cast.trader.user.email, cast.trader.user.staff_role = "desk@example.com", ""
    save_reference(ops, cast.trader.user)
    save_reference(ops, cast.trader.user)
    assert [each.removeprefix(f"{OPS} ") for each in told(cast.ops)] == [
        "added firm Kappa at Large.",
        "added trading permit 7.",
        "opened trading account KKKK.",
        "made alpha-viewer a viewer of Kappa at Large.",
        "changed alpha-viewer from a viewer to a trader of Kappa at Large.",
        "changed trading account KKKK: “limit orders default to CHX Only” switched on; "
        "description set to “Desk”.",
        "saved trading account KKKK with no change.",
        "suspended trading permit 7.",
        "invited new@example.com to be an authorized principal of Kappa at Large.",
        "changed user alpha-trader: email from “alpha-trader@example.com” to “desk@example.com”.",
        "saved user alpha-trader. Only its password may have changed.",
    ]


def test_a_token_and_a_bulletin(cast):
    tokens.issue(cast.trader.actor, name="Desk")
    assert told(cast.alpha)[0].startswith("alpha-trader made the API token “Desk”, which may read and trade")
    draft = bulletins.save_draft(cast.ops.actor, series="legal", title="Fees", body="Text")
    bulletins.publish(cast.ops.actor, draft.pk)
    assert told(cast.ops, about="bulletin") == [
        f"{OPS} saved bulletin draft {draft.pk}, “Fees”.",
        f"{OPS} published Legal notice L-2013-01, “Fees”.",
    ]


def test_a_firm_is_not_given_every_firms_count_of_cancels(cast):
    firms = [cast.alpha.firm.pk, cast.delta.firm.pk]
    audit.record(
        cast.ops.actor, "market.halt", "security XYZ", after={"orders_cancelled": 1200}, firm_ids=firms
    )
    after = {"account": "AAAA", "symbol": "XYZ", "orders_cancelled": 1}
    audit.record(cast.ops.actor, "market.mass_cancel", "security XYZ", after=after, firm_ids=firms[:1])
    assert told(cast.ops)[0] == f"{OPS} halted trading in XYZ, which cancelled 1,200 orders."
    assert told(cast.alpha) == [
        "The exchange halted trading in XYZ, which cancelled orders of your firm.",
        "The exchange sent a mass cancel for account AAAA in XYZ, which cancelled 1 order.",
    ]
    for who, is_told in ((cast.ops, True), (cast.alpha, False)):
        for address in ("/audit/?about=market", "/audit/?about=market&format=csv"):
            assert bool(re.search(r"\b1,?200\b", who.web.get(address).text)) == is_told
        assert bool(who.web.get("/audit/?about=market&q=1200").context["rows"]) == is_told


def test_a_long_list_ends_with_a_count():
    assert str(audit_sentences.listed(list("ABCDEFGHI"))) == "A, B, C, D, E, F, G, H and I"
    assert str(audit_sentences.listed(["A"] * 5008)) == "A, A, A, A, A, A, A, A and 5,000 more"


def test_an_unknown_code_still_reads(cast):
    audit.record(cast.alpha.actor, "test.turned_over", "widget {7}", firm_ids=[cast.alpha.firm.pk])
    assert told(cast.viewer) == ["alpha recorded “turned over” for widget {7}."]


@pytest.mark.parametrize("details", [None, "text", [1], 7, {}, {"signature": "x", "id": [], "form": None}])
def test_no_odd_detail_stops_any_row_from_being_read(cast, details):
    codes = [f"{name}.{verb}" for name, kind in audit_sentences.KINDS.items() for verb in kind.sentences]
    for person in (cast.alpha, cast.regulator):
        rows = [
            AuditRow(id=n, actor=OPS, action=code, subject="odd ²", before=details, after=details)
            for n, code in enumerate([*codes, "undotted"], 1)
        ]
        for line in audit_trail.with_links(person.actor, rows):
            assert str(line.sentence).endswith(".") and "None" not in str(line.sentence), line.action
