import datetime

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Counter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.BigIntegerField(default=1)),
            ],
        ),
        migrations.CreateModel(
            name="Request",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(choices=[("enable", "Enable"), ("disable", "Disable")], max_length=7),
                ),
                (
                    "origin",
                    models.CharField(
                        choices=[("portal", "Portal"), ("paper", "Paper"), ("closure", "Closure")],
                        default="portal",
                        max_length=7,
                    ),
                ),
                ("groups", models.JSONField(default=list)),
                ("accounts", models.JSONField(default=list)),
                ("start_date", models.DateField(null=True)),
                ("before_as_signed", models.JSONField(default=list)),
                ("filed_at", models.DateTimeField()),
                ("digest", models.CharField(db_index=True, max_length=64)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("awaiting_signatures", "Awaiting signatures"),
                            ("pending", "Pending approval"),
                            ("approved", "Approved"),
                            ("effective", "In effect"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        max_length=19,
                    ),
                ),
                ("received_at", models.DateTimeField(null=True)),
                ("decided_at", models.DateTimeField(null=True)),
                ("withdrawn_at", models.DateTimeField(null=True)),
                ("reason", models.TextField(blank=True)),
                ("group_ids", models.JSONField(default=list)),
                ("before_as_approved", models.JSONField(null=True)),
                ("effective_date", models.DateField(db_index=True, null=True)),
                ("version", models.BigIntegerField(null=True)),
                ("staged_at", models.DateTimeField(null=True)),
                ("live_at", models.DateTimeField(null=True)),
                (
                    "warned_for",
                    models.DateField(
                        help_text="The effective date whose deadline Operations was told of.", null=True
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "filed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "firm",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.firm"
                    ),
                ),
                (
                    "permit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.permit"
                    ),
                ),
                (
                    "withdrawn_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.firm",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Group",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="mtp.request"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FilingKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=100)),
                (
                    "firm",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.firm",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="mtp.request"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Signature",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("signed_at", models.DateTimeField(null=True)),
                ("firm_name", models.CharField(blank=True, max_length=120)),
                ("signer_name", models.CharField(blank=True, max_length=120)),
                ("signer_title", models.CharField(blank=True, max_length=120)),
                ("wording", models.JSONField(default=list)),
                ("scan_digest", models.CharField(blank=True, max_length=64)),
                (
                    "firm",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.firm",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="signatures",
                        to="mtp.request",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Scan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("extension", models.CharField(max_length=4)),
                ("content", models.BinaryField()),
                (
                    "signature",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="mtp.signature"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="TouchedAccount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("listed", models.BooleanField()),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.tradingaccount",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="touches", to="mtp.request"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="DefaultAction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("from_day", models.DateField()),
                ("until_day", models.DateField(db_index=True, default=datetime.date(9999, 12, 31))),
                (
                    "action",
                    models.CharField(
                        choices=[("N", "Cancel incoming"), ("O", "Cancel resting"), ("B", "Cancel both")],
                        max_length=1,
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="default_actions",
                        to="mtp.group",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "indexes": [models.Index(fields=["group", "until_day"], name="default_action_by_group")],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("from_day__lt", models.F("until_day"))),
                        name="defaultaction_lasts_a_day",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("action__in", ["N", "O", "B"])), name="default_action_is_n_o_or_b"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("from_day", models.DateField()),
                ("until_day", models.DateField(db_index=True, default=datetime.date(9999, 12, 31))),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.tradingaccount",
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="memberships",
                        to="mtp.group",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "indexes": [
                    models.Index(fields=["account", "until_day"], name="membership_by_account"),
                    models.Index(fields=["group", "until_day"], name="membership_by_group"),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("from_day__lt", models.F("until_day"))),
                        name="membership_lasts_a_day",
                    )
                ],
            },
        ),
        migrations.AddIndex(
            model_name="request",
            index=models.Index(fields=["state", "effective_date"], name="request_by_state"),
        ),
        migrations.AddIndex(
            model_name="request",
            index=models.Index(
                condition=models.Q(("live_at", None)), fields=["effective_date"], name="request_not_live"
            ),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("effective_date__isnull", False),
                        ("version__isnull", False),
                        models.Q(
                            ("state", "approved"),
                            models.Q(("kind", "disable"), ("state", "pending")),
                            _connector="OR",
                        ),
                    ),
                    models.Q(
                        ("effective_date", None),
                        ("live_at", None),
                        ("staged_at", None),
                        ("version", None),
                        models.Q(("state__in", ["approved", "effective"]), _negated=True),
                    ),
                    _connector="OR",
                ),
                name="request_dated_while_scheduled",
            ),
        ),
        migrations.AddConstraint(
            model_name="filingkey",
            constraint=models.UniqueConstraint(fields=("firm", "key"), name="filing_key_once"),
        ),
        migrations.AddConstraint(
            model_name="signature",
            constraint=models.UniqueConstraint(fields=("firm", "request"), name="firm_signs_once"),
        ),
        migrations.AddConstraint(
            model_name="touchedaccount",
            constraint=models.UniqueConstraint(fields=("account", "request"), name="account_touched_once"),
        ),
    ]
