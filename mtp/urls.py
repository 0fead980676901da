"""The addresses of the pages for requests and groups."""

from django.urls import path

from mtp.views import coverage, filing, groups, home, lookup, records, requests

app_name = "mtp"
urlpatterns = [
    path("home/", home.home, name="home"),
    path("coverage/", coverage.coverage_list, name="coverage"),
    path("groups/", groups.group_list, name="groups"),
    path("groups/lookup/", lookup.lookup_page, name="lookup"),
    path("groups/<int:group_id>/", groups.group_page, name="group"),
    path("trading-accounts/<str:symbol>/", groups.account_page, name="account"),
    path("queue/", requests.queue_page, name="queue"),
    path("requests/", requests.request_list, name="requests"),
    path("requests/enable/", filing.enable, name="enable"),
    path("requests/disable/", filing.disable, name="disable"),
    path("requests/enable/from-file/", filing.enable_from_file, name="enable_from_file"),
    path("requests/paper/", filing.paper_start, name="paper_start"),
    path("requests/paper/<int:firm_id>/<slug:kind>/", filing.paper, name="paper"),
    path("requests/<int:request_id>/pdf/", records.pdf, name="pdf"),
    path("requests/<int:request_id>/scans/<int:signature_id>/", records.scan, name="scan"),
    path("requests/<int:request_id>/paper-signature/", records.paper_signature, name="paper_signature"),
    path("requests/<int:request_id>/", requests.request_page, name="request"),
    path("requests/<int:request_id>/receipt/", filing.receipt, name="receipt"),
    path("requests/<int:request_id>/sign/", requests.sign, name="sign"),
    path("requests/<int:request_id>/withdraw/", requests.withdraw, name="withdraw"),
    path("requests/<int:request_id>/approve/", requests.approve, name="approve"),
    path("requests/<int:request_id>/reject/", requests.reject, name="reject"),
]
