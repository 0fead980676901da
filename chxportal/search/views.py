"""The page of search results."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.access import page
from accounts.actors import Actor
from chxportal.search import finders
from core.lists import ListForm


@page
def search_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    # The header's box is on this page too, and the two must not share an id.
    form = ListForm(request.GET, auto_id="search_%s")
    form.fields["q"].label = "Name, symbol or number"
    typed = form.cleaned_data["q"] if form.is_valid() else ""
    context = {"form": form, "typed": typed, "sections": finders.search(actor, typed)}
    return render(request, "search/results.html", context)
