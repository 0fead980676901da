"""The pages that file a request: the forms, the ways into them, and the receipt."""

from functools import partial
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse

from accounts.access import page
from accounts.actors import Actor
from accounts.models import Firm, FirmRole
from accounts.selectors import one
from core import clock, limits
from core.errors import NotFound
from core.forms import posted
from core.tables import asking
from core.tables.choices import Choices
from core.tables.findings import UNUSED
from core.tables.uploads import TableForm, template_if_asked
from mtp import selectors, services
from mtp.display import reviews
from mtp.forms import drafts, spreadsheet
from mtp.forms.drafts import Draft, Drafts
from mtp.forms.paper import PaperStartForm
from mtp.models import UNDECIDED, Kind, Status
from mtp.views.form_pages import Intake, refusals_of, restore, walk


@page
def enable(request: HttpRequest, actor: Actor) -> HttpResponse:
    return walk(request, Intake(Kind.ENABLE, actor, partial(services.file_enable, actor)))


@page
def disable(request: HttpRequest, actor: Actor) -> HttpResponse:
    return walk(request, Intake(Kind.DISABLE, actor, partial(services.file_disable, actor)))


@page
def enable_from_file(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_principal()
    if template := template_if_asked(request, "enable-mtp", spreadsheet.COLUMNS):
        return template
    upload, kept = TableForm(**posted(request)), Drafts(actor.user_id, actor.firm_id, request.path)
    if response := asking.handle(
        request, upload, spreadsheet.COLUMNS, partial(_fill_in_from, request, actor)
    ):
        return response
    if upload.is_bound and upload.cleaned_data.get("keep"):
        name = drafts.new_name()
        kept.save({name: Draft([], refusals=refusals_of(upload))})
        return redirect(f"{request.path}?draft={name}")
    if not upload.is_bound and (refused := kept.load(request.GET.get("draft", ""))):
        upload = TableForm({"keep": True})
        restore(upload, refused.refusals)
    context = {
        "title": "Fill in a request from a spreadsheet",
        "lead": "List one account a row. You will see the form filled in, and check it before you sign.",
        "form": upload,
        "columns": spreadsheet.COLUMNS,
        "button": "Continue",
        "back": reverse("mtp:enable"),
    }
    return render(request, "components/upload.html", context)


def _fill_in_from(request: HttpRequest, actor: Actor, file: bytes, choices: Choices) -> HttpResponse:
    group_ids = selectors.groups_of(actor, selectors.EVENTUALLY).values_list("group", flat=True)
    entries, notes = spreadsheet.read(file, set(group_ids), choices, actor.firm_id)
    count = sum(len(entry.own) for entry in entries)
    messages.success(
        request,
        f"We filled in the form from your file: {count:,} account{pluralize(count)}. "
        "Nothing is filed until you sign.",
    )
    # A column that was not used may be one of ours under another title.
    has_unused = any(note.startswith(UNUSED) for note in notes)
    rematch = asking.matching_address(request, file, spreadsheet.COLUMNS, choices) if has_unused else ""
    path, name = reverse("mtp:enable"), drafts.new_name()
    Drafts(actor.user_id, actor.firm_id, path).save({name: Draft(entries, file_notes=notes, rematch=rematch)})
    return redirect(f"{path}?draft={name}")


@page
def paper_start(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_operations()
    form = PaperStartForm(request.POST or request.GET or None)
    if form.is_valid():
        return redirect("mtp:paper", form.cleaned_data["firm"].pk, form.cleaned_data["kind"])
    if request.method == "POST":  # the errors get an address, which Back can return to
        room = 2 * limits.MAX_NAME_LENGTH
        typed = {name: request.POST.get(name, "")[:room] for name in ("firm", "firm_name", "kind")}
        return redirect(f"{request.path}?{urlencode(typed)}")
    lead = "Copy the form as the firm wrote it, and attach its scan. Another operator must approve it."
    context = {
        "title": "Enter a paper form",
        "lead": lead,
        "form": form,
        "button": "Continue",
        "back": reverse("mtp:queue"),
    }
    return render(request, "components/form_page.html", context)


@page
def paper(request: HttpRequest, actor: Actor, firm_id: int, kind: str) -> HttpResponse:
    actor.require_operations()
    if kind not in Kind.values:
        raise NotFound("A form is either to enable or to disable.")
    firm = one(Firm.objects.all(), firm_id)
    file = partial(services.file_on_paper, actor, firm, Kind(kind))
    return walk(request, Intake(Kind(kind), Actor(None, FirmRole.PRINCIPAL, firm), file, on_paper=True))


@page
def receipt(request: HttpRequest, actor: Actor, request_id: int) -> HttpResponse:
    review = reviews.review_of(actor, request_id, clock.now())
    # A receipt says what happens next, which is untrue of one that is decided or out of date.
    if review.request.firm_id != actor.firm_id or review.status not in UNDECIDED or review.out_of_date:
        return redirect(review.request)
    context = {"review": review, "awaits_signatures": review.status == Status.AWAITING_SIGNATURES}
    return render(request, "mtp/receipt.html", context)
