from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import page
from accounts.actors import Actor
from bulletins import services
from bulletins.models import Bulletin
from bulletins.templatetags.bulletins import latest_bulletins
from core.lists import ListForm, matching, show_list


class BulletinForm(forms.Form):
    title = forms.CharField(max_length=200, error_messages={"required": "Enter a title."})
    body = forms.CharField(
        label="Text",
        max_length=100_000,
        widget=forms.Textarea(attrs={"rows": 14}),
        help_text="Markdown: ## heading, **bold**, - list, [link](https://…) and tables.",
        error_messages={"required": "Enter the text."},
    )


class BulletinFilters(ListForm):
    year = forms.IntegerField(required=False, min_value=2000, max_value=2100)


def bulletin_list(request: HttpRequest) -> HttpResponse:
    def find(q: str, year: int | None) -> QuerySet[Bulletin]:
        found = Bulletin.objects.defer("body").filter(matching(q, "title", "body"))
        return found.filter(year=year) if year else found

    columns = {
        "Number": "reference",
        "Title": "title",
        "Department": "department",
        "Published": "published_at",
    }
    return show_list(
        request, "bulletins/list.html", BulletinFilters(request.GET), find, name="bulletins", columns=columns
    )


def latest(request: HttpRequest) -> HttpResponse:
    return render(request, "bulletins/items.html", latest_bulletins())


def detail(request: HttpRequest, year: int, number: int) -> HttpResponse:
    bulletin = get_object_or_404(Bulletin, year=year, number=number)
    return render(request, "bulletins/detail.html", {"bulletin": bulletin})


@page
def write(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_staff()
    form = BulletinForm(request.POST if request.method == "POST" else None)
    if form.is_valid() and "publish" in request.POST:
        return redirect(f"/bulletins/{services.publish(actor, **form.cleaned_data).reference}/")
    return render(request, "bulletins/write.html", {"form": form})
