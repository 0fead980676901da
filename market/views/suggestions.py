"""The securities that match what has been typed so far into a box for a symbol."""

from django import forms
from django.http import HttpRequest, JsonResponse

from accounts.access import page
from accounts.actors import Actor
from core.lists import ListForm
from market import selectors, symbols
from market.models import Security

MAX_SUGGESTIONS = 10


class SuggestionsForm(ListForm):
    trading = forms.BooleanField(required=False)


@page
def suggestions(request: HttpRequest, actor: Actor) -> JsonResponse:
    form = SuggestionsForm(request.GET)
    found = []
    if form.is_valid() and form.cleaned_data["q"]:
        among = selectors.admitted_securities() if form.cleaned_data["trading"] else Security.objects.all()
        best = symbols.best(among, form.cleaned_data["q"], MAX_SUGGESTIONS + 1)
        found = [{"symbol": each.symbol, "name": each.name} for each in best]
    return JsonResponse({"securities": found[:MAX_SUGGESTIONS], "has_more": len(found) > MAX_SUGGESTIONS})
