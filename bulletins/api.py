"""Published bulletins. These routes need no token."""

from django.db.models import Prefetch
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.selectors import one
from bulletins import selectors, text
from bulletins.models import Bulletin, Exhibit, Series
from core import calendar, limits, mail
from core.api import refusals, validated
from core.api.views import ApiView


class CircularSerializer(serializers.Serializer):
    security = serializers.CharField()
    symbol = serializers.CharField()
    issuer = serializers.CharField()
    issuer_website = serializers.CharField(allow_blank=True)
    primary_listing_market = serializers.CharField(source="listing_market")
    first_trading_day = serializers.DateField()


class ContactSerializer(serializers.Serializer):
    name = serializers.CharField()
    phone = serializers.CharField(allow_blank=True)
    email = serializers.CharField(allow_blank=True)


class ExhibitSerializer(serializers.Serializer):
    title = serializers.CharField()
    url = serializers.CharField()
    sha256 = serializers.CharField()


class BulletinSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    series = serializers.ChoiceField(Series.choices)
    reference = serializers.CharField(help_text="Its number, unique within its series.")
    title = serializers.CharField()
    department = serializers.CharField(source="get_department_display")
    published_at = serializers.DateTimeField()
    body = serializers.CharField(allow_blank=True, help_text="Markdown, as it was typed.")
    body_html = serializers.SerializerMethodField(
        help_text="With `ins` and `del` for added and deleted text."
    )
    masthead = serializers.CharField(allow_blank=True, help_text="Markdown. Only a weekly issue has one.")
    contacts = ContactSerializer(many=True)
    corrects = serializers.IntegerField(source="corrects_id", allow_null=True, help_text="A bulletin's id.")
    contents = serializers.JSONField(allow_null=True, help_text="A weekly issue's `reports` and `sections`.")
    url = serializers.SerializerMethodField()
    pdf = serializers.SerializerMethodField()
    etf = serializers.SerializerMethodField()
    exhibits = serializers.SerializerMethodField()

    def get_body_html(self, bulletin: Bulletin) -> str:
        return text.as_html(bulletin.body, with_anchors=False)

    def get_url(self, bulletin: Bulletin) -> str:
        return mail.link(bulletin.get_absolute_url())

    def get_pdf(self, bulletin: Bulletin) -> str:
        return f"{self.get_url(bulletin)}pdf/"

    @extend_schema_field(CircularSerializer(allow_null=True))
    def get_etf(self, bulletin: Bulletin) -> object:
        return CircularSerializer(bulletin).data if bulletin.series == Series.ETF else None

    @extend_schema_field(ExhibitSerializer(many=True))
    def get_exhibits(self, bulletin: Bulletin) -> object:
        url = self.get_url(bulletin)
        return [
            {"title": each.title, "url": f"{url}exhibits/{each.pk}/", "sha256": each.digest}
            for each in bulletin.exhibits.all()
        ]


class BulletinFilterSerializer(serializers.Serializer):
    q = serializers.CharField(max_length=limits.MAX_SEARCH_LENGTH, required=False, help_text="Words to find.")
    series = serializers.ChoiceField(Series.choices, required=False)
    since = serializers.DateField(required=False, validators=[calendar.validate_day])
    until = serializers.DateField(required=False, validators=[calendar.validate_day])


class PublicView(ApiView):
    authentication_classes = []
    permission_classes = []
    serializer_class = BulletinSerializer


class BulletinList(PublicView):
    @extend_schema(
        operation_id="bulletins_list",
        parameters=[BulletinFilterSerializer],
        responses={200: BulletinSerializer(many=True), **refusals(400, 404)},
    )
    def get(self, request: Request) -> Response:
        """Newest first."""
        found = selectors.published(**validated(BulletinFilterSerializer, request.query_params))
        page = self.paginate_queryset(
            found.prefetch_related(Prefetch("exhibits", Exhibit.objects.defer("content")))
        )
        return self.get_paginated_response(self.get_serializer(page, many=True).data)


class BulletinDetail(PublicView):
    @extend_schema(responses={200: BulletinSerializer, **refusals(404)})
    def get(self, request: Request, id: int) -> Response:
        return Response(self.get_serializer(one(selectors.published(), id)).data)
