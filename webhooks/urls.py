"""The addresses of the app's pages and routes."""

from django.urls import URLPattern

app_name = "webhooks"
urlpatterns: list[URLPattern] = []
