"""The addresses of bulletins: their pages, their feed and their REST routes."""

from django.urls import include, path

from bulletins import api
from bulletins.views import drafts, public

app_name = "bulletins"
published = [
    path("", public.detail),
    path("pdf/", public.pdf, name="pdf"),
    path("exhibits/<int:exhibit_id>/", public.exhibit, name="exhibit"),
    path("correct/", drafts.correct, name="correct"),
]
draft = [
    path("", drafts.preview),
    path("edit/", drafts.edit, name="edit"),
    path("publish/", drafts.publish, name="publish"),
    path("pdf/", drafts.pdf, name="pdf"),
    path("exhibits/", drafts.attach, name="attach"),
    path("exhibits/<int:exhibit_id>/", drafts.exhibit, name="exhibit"),
    path("discard/", drafts.discard, name="discard"),
]
urlpatterns = [
    path("bulletins/", public.bulletin_list, name="list"),
    path("bulletins/latest/", public.latest, name="latest"),
    path("bulletins/feed/", public.AtomFeed(), name="feed"),
    path("bulletins/subscribe/", public.subscribe, name="subscribe"),
    path("bulletins/subscription/<slug:key>/confirm/", public.confirm, name="confirm"),
    path("bulletins/subscription/<slug:key>/leave/", public.leave),
    path("bulletins/drafts/", drafts.draft_list, name="drafts"),
    path("bulletins/drafts/new/<slug:series>/", drafts.new, name="new"),
    path("bulletins/drafts/<int:draft_id>/", include((draft, "draft"))),
    path("bulletins/weekly/<slug:reference>/", include((published, "weekly")), {"weekly": True}),
    path("bulletins/<slug:reference>/", include((published, "notice"))),
    path("api/v1/bulletins/", api.BulletinList.as_view()),
    path("api/v1/bulletins/<int:id>/", api.BulletinDetail.as_view()),
]
