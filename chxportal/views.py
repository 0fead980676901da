"""The site's root, which sends each user to their own home page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.access import page
from accounts.actors import Actor


@page
def home(request: HttpRequest, actor: Actor) -> HttpResponse:
    return redirect("market:console" if actor.is_staff else "mtp:home")
