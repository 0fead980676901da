"""The addresses of the webhooks' pages and REST routes."""

from django.urls import include, path

from webhooks import api, views

pages = [
    path("", views.webhook_list, name="list"),
    path("new/", views.add, name="add"),
    path("<int:webhook_id>/", views.detail, name="detail"),
    path("<int:webhook_id>/test/", views.send_test, name="test"),
    path("<int:webhook_id>/switch-on/", views.switch_on, name="switch_on"),
    path("<int:webhook_id>/switch-off/", views.switch_off, name="switch_off"),
    path("<int:webhook_id>/replace-secret/", views.replace_secret, name="replace_secret"),
    path("<int:webhook_id>/delete/", views.delete, name="delete"),
    path("<int:webhook_id>/deliveries/<int:delivery_id>/", views.delivery_page, name="delivery"),
    path("<int:webhook_id>/deliveries/<int:delivery_id>/repeat/", views.repeat, name="repeat"),
]
routes = [
    path("", api.WebhookList.as_view()),
    path("<int:id>/", api.WebhookDetail.as_view()),
    path("<int:id>/test/", api.SendTest.as_view()),
    path("<int:id>/switch-on/", api.SwitchOn.as_view()),
    path("<int:id>/switch-off/", api.SwitchOff.as_view()),
    path("<int:id>/replace-secret/", api.ReplaceSecret.as_view()),
    path("<int:id>/deliveries/", api.DeliveryList.as_view()),
    path("<int:id>/deliveries/<int:delivery_id>/", api.DeliveryDetail.as_view()),
    path("<int:id>/deliveries/<int:delivery_id>/repeat/", api.Repeat.as_view()),
]

app_name = "webhooks"
urlpatterns = [path("webhooks/", include(pages)), path("api/v1/webhooks/", include(routes))]
