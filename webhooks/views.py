"""The pages of a firm's webhooks and their deliveries."""

from functools import partial

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts import sign_in
from accounts.access import page
from accounts.actors import Actor
from core.forms import ask, errors_into, posted
from core.lists import show_list
from webhooks import queueing, selectors, services
from webhooks.forms import DeliveryFilterForm, StaffFilterForm, WebhookFilterForm, WebhookForm
from webhooks.models import Delivery, Webhook

# The label and the tone of a tag, by status.
WEBHOOK_TAGS = {"on": ("On", "good"), "failing": ("Failing", "warn"), "off": ("Switched off", "bad")}
DELIVERY_TONES = {"pending": "info", "delivered": "good", "failed": "bad"}
LOCAL_ONLY = "This venue sends only to its own machine, such as http://127.0.0.1:9000/."


def _as_shown(actor: Actor, webhooks: list[Webhook]) -> list[Webhook]:
    for webhook in webhooks:
        vars(webhook)["label"], vars(webhook)["tone"] = WEBHOOK_TAGS[webhook.status]
        vars(webhook)["address"] = selectors.url_for(actor, webhook)
    return webhooks


def _with_tones(deliveries: list[Delivery]) -> list[Delivery]:
    for delivery in deliveries:
        vars(delivery)["tone"] = DELIVERY_TONES[delivery.status]
    return deliveries


def _page_of(webhook_id: int) -> str:
    return reverse("webhooks:detail", args=[webhook_id])


@page
def webhook_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    selectors.require_reader(actor)
    columns = {"Webhook": "id", "Firm": "firm", "Address": "masked_url"}
    events = {"Events": lambda webhook: " ".join(webhook.types) or "all"}
    return show_list(
        request,
        "webhooks/list.html",
        (StaffFilterForm if actor.is_staff else WebhookFilterForm)(request.GET),
        partial(selectors.webhooks, actor),
        name="webhooks",
        columns=columns | events | {"Status": "status", "Added": "created_at"},
        enrich=partial(_as_shown, actor),
        sorts={"webhook": "id", "firm": "firm__name", "address": "masked_url"},
    )


@page
def detail(request: HttpRequest, actor: Actor, webhook_id: int) -> HttpResponse:
    [webhook] = _as_shown(actor, [selectors.webhook(actor, webhook_id)])
    columns = {"Delivery": "id", "Queued": "created_at", "Type": "type", "Event": "event_id"}
    columns |= {"Message id": "message_id", "Status": "status", "Attempts": "attempts"}
    columns |= {"Last try": "tried_at", "Answer": "answer", "Next try": "next_try_at"}
    return show_list(
        request,
        "webhooks/detail.html",
        DeliveryFilterForm(request.GET),
        partial(selectors.deliveries, actor, webhook_id),
        name="deliveries",
        columns=columns,
        enrich=_with_tones,
        context={
            "webhook": webhook,
            "may_send": actor.is_principal and webhook.is_on,
            "days_kept": queueing.KEPT_FOR.days,
        },
        sorts={"delivery": "id", "attempts": "attempts", "status": "status"},
    )


@page
def delivery_page(request: HttpRequest, actor: Actor, webhook_id: int, delivery_id: int) -> HttpResponse:
    [delivery] = _with_tones([selectors.delivery(actor, webhook_id, delivery_id)])
    context = {"delivery": delivery, "may_send": actor.is_principal and delivery.webhook.is_on}
    return render(request, "webhooks/delivery.html", context)


@page
def add(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_principal()
    form = WebhookForm(**posted(request))
    if form.is_valid():
        sign_in.require_recent(request)  # it goes on sending the firm's events after the sign-in ends
        with errors_into(form):
            webhook = services.add(actor, **form.cleaned_data, unless_present=True)
            return render(request, "webhooks/secret.html", {"webhook": webhook, "is_new": True})
    lead = "The portal posts each of your firm's events to this address as it happens."
    context = {
        "form": form,
        "title": "Add a webhook",
        "lead": f"{lead} {LOCAL_ONLY}" if settings.WEBHOOK_LOCAL_ONLY else lead,
        "button": "Add the webhook",
        "back": reverse("webhooks:list"),
    }
    return render(request, "components/form_page.html", context)


@page
def replace_secret(request: HttpRequest, actor: Actor, webhook_id: int) -> HttpResponse:
    webhook = selectors.webhook_to_change(actor, webhook_id)
    if request.method == "POST":
        sign_in.require_recent(request)
        return render(
            request, "webhooks/secret.html", {"webhook": services.replace_secret(actor, webhook_id)}
        )
    context = {
        "form": forms.Form(),
        "title": f"Replace the secret of {webhook}",
        "effects": [
            "The new secret is shown once.",
            "For 24 hours each delivery is signed with both it and the present one, so nothing is refused "
            "while you change your receiver.",
        ],
        "button": "Replace the secret",
        "back": _page_of(webhook_id),
    }
    return render(request, "components/form_page.html", context)


@page
def switch_off(request: HttpRequest, actor: Actor, webhook_id: int) -> HttpResponse:
    webhook = selectors.webhook_to_change(actor, webhook_id)
    return ask(
        request,
        forms.Form(**posted(request)),
        partial(services.switch_off, actor, webhook_id),
        f"Webhook {webhook_id} is switched off.",
        _page_of(webhook_id),
        title=f"Switch off {webhook}",
        effects=[
            "Deliveries that are waiting end as failed. You can repeat them later.",
            "Events that happen while it is off are never sent to it. They stay in the event feed.",
        ],
        button="Switch it off",
        danger=True,
    )


@page
def delete(request: HttpRequest, actor: Actor, webhook_id: int) -> HttpResponse:
    webhook = selectors.webhook_to_change(actor, webhook_id)
    return ask(
        request,
        forms.Form(**posted(request)),
        partial(services.delete, actor, webhook_id),
        f"Webhook {webhook_id} is deleted.",
        reverse("webhooks:list"),
        title=f"Delete {webhook}",
        effects=[
            f"Nothing more is sent to {webhook.masked_url}",
            "Its secret and its deliveries are erased.",
        ],
        button="Delete it",
        danger=True,
    )


@page
@require_POST
def switch_on(request: HttpRequest, actor: Actor, webhook_id: int) -> HttpResponse:
    services.switch_on(actor, webhook_id)
    messages.success(
        request, "It is switched on, and gets events from now. Those that it missed are in the feed."
    )
    return redirect(_page_of(webhook_id))


@page
@require_POST
def send_test(request: HttpRequest, actor: Actor, webhook_id: int) -> HttpResponse:
    services.send_test(actor, webhook_id)
    messages.success(request, "A test is on its way. Reload this page to see the answer.")
    return redirect(_page_of(webhook_id))


@page
@require_POST
def repeat(request: HttpRequest, actor: Actor, webhook_id: int, delivery_id: int) -> HttpResponse:
    services.repeat(actor, webhook_id, delivery_id)
    messages.success(
        request, f"Delivery {delivery_id} is being sent again. Reload this page to see the answer."
    )
    return redirect(_page_of(webhook_id))
