"""A request's PDF, and its paper signatures."""

import mimetypes

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.access import page
from accounts.actors import Actor
from accounts.models import Firm
from core import clock
from core.forms import errors_into, posted
from core.tables.export import attachment
from mtp import selectors, services
from mtp.display.pdf import render as render_pdf
from mtp.display.reviews import review_of
from mtp.forms.paper import PaperSignatureForm


@page
def pdf(request: HttpRequest, actor: Actor, request_id: int) -> HttpResponse:
    review = review_of(actor, request_id, clock.now())
    return attachment(render_pdf(review), f"{review.request.reference}.pdf", "application/pdf")


@page
def scan(request: HttpRequest, actor: Actor, request_id: int, signature_id: int) -> HttpResponse:
    found = selectors.scan_of(actor, request_id, signature_id)
    name = f"MTP-{request_id}-scan.{found.extension}"
    return attachment(bytes(found.content), name, mimetypes.types_map[f".{found.extension}"])


@page
def paper_signature(request: HttpRequest, actor: Actor, request_id: int) -> HttpResponse:
    filed = selectors.request_of(actor, request_id)
    actor.require_operations()
    form = PaperSignatureForm(**posted(request))
    unsigned = Firm.objects.filter(pk__in=filed.signatures.filter(signed_at=None).values("firm"))
    form.fields = {"firm": forms.ModelChoiceField(unsigned, empty_label=None), **form.fields}
    if form.is_valid():
        with errors_into(form):
            services.sign_on_paper(actor, request_id, **form.cleaned_data)
            messages.success(request, f"You recorded the signature. Another operator must approve {filed}.")
            return redirect(filed)
    context = {"title": f"Record a paper signature on {filed.reference}", "form": form, "button": "Record it"}
    return render(request, "components/form_page.html", context | {"back": filed.get_absolute_url()})
