import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="invitation",
            name="operator_ids",
            field=models.JSONField(
                blank=True, default=list, help_text="The operators to whom it is put down: see AccessChange."
            ),
        ),
        migrations.CreateModel(
            name="SignIn",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("signed_in", "Signed in"),
                            ("reauthenticated", "Confirmed a sign-in"),
                            ("wrong_password", "Wrong password"),
                            ("wrong_code", "Wrong code"),
                            ("locked", "Too many tries"),
                            ("inactive", "Deactivated user"),
                            ("unknown_user", "Unknown username"),
                        ],
                        max_length=15,
                    ),
                ),
                ("first_at", models.DateTimeField()),
                ("at", models.DateTimeField(db_index=True, help_text="Of the latest attempt.")),
                ("attempts", models.PositiveBigIntegerField(default=1)),
                ("address", models.CharField(max_length=45)),
                ("browser", models.CharField(max_length=200)),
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
                "ordering": ["-at", "-id"],
            },
        ),
        migrations.CreateModel(
            name="AccessChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("set_up", "set up"),
                            ("made_principal", "made a principal"),
                            ("made_operator", "made an operator"),
                            ("reactivated", "reactivated"),
                            ("email", "e-mail address changed"),
                            ("password", "password reset"),
                            ("second_factor", "two-factor sign-in removed"),
                            ("operator_removed", "removed from Trading Operations"),
                        ],
                        max_length=16,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("confirmed_at", models.DateTimeField(null=True)),
                (
                    "confirmed_by",
                    models.ForeignKey(
                        help_text="None for the server's command.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="access_changes",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("confirmed_at", None)),
                        fields=("user", "kind", "operator"),
                        name="access_change_open_once",
                    )
                ],
            },
        ),
    ]
