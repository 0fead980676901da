app_name = "mtp"
urlpatterns: list = []
