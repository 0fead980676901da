"""The addresses of the FIX connections' pages."""

from django.urls import path

from gateway import views

app_name = "gateway"
urlpatterns = [
    path("fix/", views.connection_list, name="connections"),
    path("fix/new/", views.add, name="add"),
    path("fix/new/drop-copy/", views.add_drop_copy, name="add_drop_copy"),
    path("fix/new/broker/", views.add_broker, name="add_broker"),
    path("fix/<int:connection_id>/change/", views.change, name="change"),
    path("fix/<int:connection_id>/", views.connection_page, name="connection"),
]
