"""The addresses of the FIX connections' pages."""

from django.urls import path

from gateway import views

app_name = "gateway"
urlpatterns = [
    path("fix/", views.connection_list, name="connections"),
    path("fix/<int:connection_id>/", views.connection_page, name="connection"),
]
