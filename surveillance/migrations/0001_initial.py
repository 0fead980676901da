import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("market", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Watch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("trades", models.PositiveIntegerField(default=5)),
                ("trading_days", models.PositiveIntegerField(default=5)),
                ("least_shares", models.PositiveIntegerField(default=1)),
                ("last_trade_id", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Alert",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("party", models.CharField(help_text="As on its trades.", max_length=40)),
                ("title", models.CharField(max_length=200)),
                ("raised_at", models.DateTimeField()),
                ("closed_at", models.DateTimeField(null=True)),
            ],
            options={
                "ordering": ["-id"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("closed_at", None)), fields=("party",), name="one_open_alert"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Note",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("text", models.TextField()),
                (
                    "alert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notes",
                        to="surveillance.alert",
                    ),
                ),
                (
                    "by",
                    models.ForeignKey(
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
            name="RelatedTrade",
            fields=[
                (
                    "trade",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="market.trade",
                    ),
                ),
                ("day", models.DateField()),
                (
                    "relation",
                    models.CharField(
                        choices=[("account", "Same account"), ("firm", "Same firm"), ("group", "Same group")],
                        max_length=7,
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("group", "No shared group"),
                            ("action", "Marked I"),
                            ("capacity", "Different capacities"),
                            ("sublevel", "Different sublevels"),
                            ("cross", "Cross"),
                            ("auction", "Auction"),
                        ],
                        max_length=8,
                    ),
                ),
                ("group_id", models.BigIntegerField(null=True)),
                (
                    "party",
                    models.CharField(
                        help_text="Whose repeats it counts toward: a firm, or else a group.", max_length=40
                    ),
                ),
                ("meeting", models.TextField(blank=True)),
                (
                    "alert",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="trades",
                        to="surveillance.alert",
                    ),
                ),
                (
                    "firm",
                    models.ForeignKey(
                        help_text="If both sides are its.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.firm",
                    ),
                ),
            ],
            options={
                "ordering": ["-trade_id"],
                "indexes": [models.Index(fields=["party", "day"], name="surveillanc_party_deed11_idx")],
            },
        ),
    ]
