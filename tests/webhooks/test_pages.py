"""The pages, as a principal uses them."""

from allauth.core.exceptions import ReauthenticationRequired
from django.utils.html import strip_tags

from tests.browsing import PHONE, Inspector
from tests.webhooks.support import URL, add, happen, send_due
from webhooks import services
from webhooks.models import Delivery, Webhook


def text(response):
    return " ".join(strip_tags(response.text).split())


def test_a_refused_address_is_explained_and_kept(cast):
    page = cast.alpha.web.post("/webhooks/new/", {"url": "http://a.example.com/", "types": "groups.changed"})
    assert "The address must start with https://." in text(page)
    assert 'value="http://a.example.com/"' in page.text and " checked" in page.text


def test_a_character_that_an_address_cannot_hold_is_named(cast):
    refused = cast.alpha.api.post("/api/v1/webhooks/", {"url": "https://a.example.com/a|b"})
    assert "cannot hold '|', which is character 24." in refused.json()["url"][0]


def test_a_form_sent_twice_adds_one_and_shows_its_secret_once(cast):
    first, second = (cast.alpha.web.post("/webhooks/new/", {"url": URL}) for _ in range(2))
    webhook = Webhook.objects.get()
    assert webhook.secret in first.text and "no-store" in first["Cache-Control"]
    assert "already sends these events" in second.text
    assert "whsec_" not in second.text + cast.alpha.web.get(f"/webhooks/{webhook.pk}/").text


def test_adding_and_a_new_secret_need_a_recent_sign_in(cast, monkeypatch):
    def refuse(request):
        raise ReauthenticationRequired

    webhook = add(cast.alpha)
    monkeypatch.setattr("accounts.sign_in.require_recent", refuse)
    for path in ("new/", f"{webhook.pk}/replace-secret/"):
        assert "reauthenticate" in cast.alpha.web.post(f"/webhooks/{path}", {"url": f"{URL}2"}).url
    assert Webhook.objects.get().secret == webhook.secret


def test_only_a_principals_own_pages_have_the_whole_address(cast):
    path = f"/webhooks/{add(cast.alpha).pk}/"
    assert URL in cast.alpha.web.get(path).text and URL in cast.alpha.web.get("/webhooks/").text
    others = [(cast.ops, path), (cast.regulator, "/webhooks/"), (cast.alpha, "/webhooks/?format=csv")]
    for person, address in others:
        shown = person.web.get(address).getvalue().decode()
        assert "https://hooks.example.com/…" in shown and "-token" not in shown
    assert "hooks.example.com" not in cast.delta.web.get("/webhooks/").text
    assert "Send a test" not in cast.ops.web.get(path).text


def test_deliveries_are_filtered_sorted_and_exported_and_their_text_stays_text(cast, receiver):
    web, path = cast.alpha.web, f"/webhooks/{add(cast.alpha, receiver.url).pk}/"
    happen(cast.alpha, type="request.filed")
    send_due()
    receiver.status = 500
    happen(cast.alpha, reason="<script>")
    send_due()
    waiting = text(web.get(f"{path}?status=pending&sort=-attempts"))
    assert "500 Internal Server Error" in waiting and "Next try" in waiting and "request.filed" not in waiting
    _, row = web.get(f"{path}?q=filed&format=csv").getvalue().decode().splitlines()
    assert "delivered,1" in row
    assert "&lt;script&gt;" in web.get(f"{path}deliveries/{Delivery.objects.first().pk}/").text


def test_the_trail_has_a_sentence_for_each_step(cast):
    actor, id = cast.alpha.actor, add(cast.alpha).pk
    test = services.send_test(actor, id)
    services.repeat(actor, id, test.pk)
    for step in (services.replace_secret, services.switch_off, services.switch_on):
        step(actor, id)
    link = f'href="/webhooks/{id}/"'
    assert link in cast.alpha.web.get("/audit/").text and link not in cast.viewer.web.get("/audit/").text
    services.delete(actor, id)
    trail = text(cast.alpha.web.get("/audit/"))
    for sentence in (
        f"alpha added webhook {id}, which sends events to “https://hooks.example.com/…”.",
        f"alpha sent a test to webhook {id}.",
        f"alpha repeated delivery {test.pk} (webhook.test) to webhook {id}.",
        f"alpha replaced the secret of webhook {id}.",
        f"alpha switched off webhook {id}.",
        f"alpha switched on webhook {id}.",
        f"alpha deleted webhook {id}, which sent",
    ):
        assert sentence in trail
    assert "hooks.example.com" not in cast.delta.web.get("/audit/").text


def test_on_a_phone_with_no_script(visit, cast, receiver):
    page = visit(cast.alpha, "/webhooks/", viewport=PHONE, java_script_enabled=False)
    page.get_by_role("link", name="Add a webhook").click()
    page.get_by_label("Address").fill(receiver.url)
    page.get_by_role("button", name="Add the webhook").click()
    secret = page.locator("#secret").inner_text()
    page.get_by_role("link", name="Go to the webhook").click()
    page.get_by_role("button", name="Send a test").click()
    page.get_by_role("link", name="webhook.test").click()
    send_due()
    page.get_by_role("button", name="Repeat").click()
    page.get_by_role("link", name="Switch off").wait_for()
    send_due()
    assert [each.verified(secret)["type"] for each in receiver.received] == ["webhook.test"] * 2
    for role, name in (("link", "Switch off"), ("button", "Switch it off"), ("button", "Switch on")):
        page.get_by_role(role, name=name).click()
    page.get_by_role("link", name="Delete").click()
    page.get_by_role("button", name="Delete it").click()
    page.get_by_text("is deleted").wait_for()
    assert not Webhook.objects.exists()


def test_the_pages_pass_axe_and_fit_a_phone(visit, cast, receiver):
    path = f"/webhooks/{add(cast.alpha, receiver.url + '?key=' + 'k' * 150).pk}/"
    off = add(cast.alpha, types=["kill_switch.on", "kill_switch.off"])
    services.switch_off(cast.alpha.actor, off.pk)
    for status, type in ((200, "request.rescheduled"), (500, "groups.changed")):
        receiver.status = status
        happen(cast.alpha, type=type, accounts=["AAAA"] * 30)
        send_due()
    page, inspector = visit(cast.alpha, "/webhooks/"), Inspector()
    delivery = f"{path}deliveries/{Delivery.objects.first().pk}/"
    inspector.tour(page, webhooks="/webhooks/", webhook=path, delivery=delivery, add_webhook="/webhooks/new/")
    page.get_by_label("Address").fill(URL)
    page.get_by_role("button", name="Add the webhook").click()
    page.locator("#secret").wait_for()
    inspector.audit(page, "webhook_secret")
    assert inspector.faults == []
