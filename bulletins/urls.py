from django.urls import path

from bulletins import views

app_name = "bulletins"
urlpatterns = [
    path("bulletins/", views.bulletin_list, name="list"),
    path("bulletins/latest/", views.latest, name="latest"),
    path("bulletins/new/", views.write, name="write"),
    path("bulletins/<int:year>-<int:number>/", views.detail, name="detail"),
]
