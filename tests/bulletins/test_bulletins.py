import pytest

from bulletins import services
from bulletins.models import Bulletin
from bulletins.templatetags.bulletins import markdown

NOTICE = {"title": "Early close", "body": "We close at **noon**."}


def test_staff_preview_then_publish_and_anyone_reads(cast):
    assert "<strong>noon</strong>" in cast.ops.web.post("/bulletins/new/", NOTICE).text
    assert not Bulletin.objects.exists()
    url = cast.ops.web.post("/bulletins/new/", {**NOTICE, "publish": ""}).url
    assert url == "/bulletins/2013-001/"
    for who in (cast.nobody, cast.alpha, cast.regulator):
        assert "<strong>noon</strong>" in who.web.get(url).text
        assert "Early close" in who.web.get("/bulletins/").text
        assert "Early close" in who.web.get("/bulletins/latest/").text
    assert cast.nobody.web.get(f"/bulletins/2013-{10**30}/").status_code == 404


def test_only_staff_publish(cast):
    statuses = [
        who.web.post("/bulletins/new/", {**NOTICE, "publish": ""}).status_code
        for who in (cast.alpha, cast.nobody)
    ]
    assert statuses == [403, 302]
    assert not Bulletin.objects.exists()


def test_numbers_run_by_year_and_a_double_press_takes_one(cast, set_time):
    numbers = [services.publish(cast.ops.actor, title=title, body="Text").reference for title in "AAB"]
    set_time("2014-01-01T00:01")
    numbers.append(services.publish(cast.regulator.actor, title="C", body="Text").reference)
    assert numbers == ["2013-001", "2013-001", "2013-002", "2014-001"]


@pytest.mark.parametrize(
    ("text", "forbidden"),
    [
        ("<script>alert(1)</script>", "<script"),
        ("[a](javascript:alert(1))", "href"),
        ("![a](https://example.com/a.png)", "<img"),
    ],
)
def test_markup_stays_text(text, forbidden):
    assert forbidden not in markdown(text)
