"""The addresses of the feed: its page and its REST route."""

from django.urls import path

from feed import api, views

app_name = "feed"
urlpatterns = [
    path("events/", views.event_list, name="events"),
    path("api/v1/events/", api.EventList.as_view()),
]
