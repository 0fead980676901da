"""Loading reference data in the browser: choose a file, preview it, confirm."""

import secrets

from django.contrib import messages
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.access import page
from accounts.actors import Actor
from core.errors import NotFound
from core.forms import errors_into, posted
from core.tables import loading
from core.tables.uploads import TableForm, template_if_asked

KEPT_SECONDS = 3600
STEPS_SHOWN = 200


@page
def load(request: HttpRequest, actor: Actor, kind: str) -> HttpResponse:
    actor.require_operations()
    if kind not in loading.LOADERS:
        raise NotFound(f"You can load: {', '.join(loading.LOADERS)}.")
    columns = loading.LOADERS[kind].columns
    if template := template_if_asked(request, kind, columns):
        return template
    form = TableForm(**posted(request))
    if "previewed" in request.POST:
        form.errors.clear()
        with errors_into(form):
            if data := cache.get(_key(actor, kind, request.POST["previewed"])):
                messages.success(request, f"Loaded: {loading.load(actor, kind, data).outcome}.")
                return redirect(request.path)
            form.add_error("file", "The preview is more than an hour old. Choose the file again.")
    elif form.is_valid():
        with errors_into(form):
            data, token = form.cleaned_data["file"], secrets.token_hex(16)
            plan = loading.preview(actor, kind, data)
            cache.set(_key(actor, kind, token), data, KEPT_SECONDS)
            preview = {"kind": kind, "plan": plan, "steps": plan.steps[:STEPS_SHOWN], "token": token}
            return render(request, "accounts/preview.html", preview)
    context = {
        "title": f"Load {kind}",
        "form": form,
        "columns": columns,
        "button": "Preview",
        "kinds": loading.LOADERS,
    }
    return render(request, "accounts/load.html", context)


def _key(actor: Actor, kind: str, token: str) -> str:
    return f"upload:{actor.user_id}:{kind}:{token.encode()[:32].hex()}"
