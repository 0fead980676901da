"""The ledger of self-trades, monthly reviews, and owners and outcomes of alerts.

The ledger starts empty, and fills itself from the first trade on: see surveillance/ledger.py.
"""

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
        ("market", "0001_initial"),
        ("surveillance", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="DayCount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("firm_id", models.BigIntegerField(help_text="Or WHOLE_VENUE.")),
                ("symbol", models.CharField(blank=True, help_text="Empty for all.", max_length=12)),
                ("day", models.DateField()),
                ("kind", models.CharField(help_text="A Reason, or PREVENTED.", max_length=9)),
                ("number", models.BigIntegerField(default=0)),
                ("qty", models.BigIntegerField(default=0)),
                (
                    "stoppable",
                    models.BigIntegerField(
                        default=0, help_text="Of `number`, those that a group would stop."
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FirmMatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("symbol", models.CharField(max_length=12)),
                ("incoming_account", models.CharField(blank=True, max_length=12)),
                ("resting_account", models.CharField(blank=True, max_length=12)),
            ],
        ),
        migrations.CreateModel(
            name="LedgerPosition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("last_trade_id", models.BigIntegerField(default=0)),
                ("last_prevented_id", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="MonthCount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField(help_text="Its first day.")),
                ("self_trades", models.BigIntegerField(default=0)),
                ("prevented", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="PairCount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField(help_text="Its first day, or ALL_TIME.")),
                ("first", models.CharField(max_length=12)),
                ("second", models.CharField(max_length=12)),
                ("number", models.BigIntegerField(default=0)),
                ("qty", models.BigIntegerField(default=0)),
                (
                    "stoppable",
                    models.BigIntegerField(
                        default=0, help_text="Of `number`, those that a group would stop."
                    ),
                ),
                ("last_stoppable_at", models.DateTimeField(help_text="Not kept for ALL_TIME.", null=True)),
                ("by_group", models.BigIntegerField(default=0)),
                ("by_action", models.BigIntegerField(default=0)),
                ("by_capacity", models.BigIntegerField(default=0)),
                ("by_sublevel", models.BigIntegerField(default=0)),
                ("by_cross", models.BigIntegerField(default=0)),
                ("by_auction", models.BigIntegerField(default=0)),
            ],
            options={
                "ordering": ["-number", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField(help_text="Its first day.")),
                ("interim", models.BooleanField(help_text="The month had not ended.")),
                ("signed_at", models.DateTimeField()),
                ("signer_name", models.CharField(max_length=120)),
                ("signer_title", models.CharField(max_length=120)),
                ("note", models.TextField()),
                ("self_trades", models.BigIntegerField()),
                ("prevented", models.BigIntegerField()),
                (
                    "content",
                    models.TextField(help_text="All that the PDF says, in the words of that time, as JSON."),
                ),
                (
                    "digest",
                    models.CharField(help_text="Of `content`. The audit row holds it too.", max_length=64),
                ),
                ("audit_number", models.BigIntegerField()),
                ("audit_digest", models.CharField(max_length=64)),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="SelfTrade",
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
                ("at", models.DateTimeField()),
                ("symbol", models.CharField(max_length=12)),
                ("price", models.BigIntegerField()),
                ("qty", models.IntegerField()),
                ("buy_account", models.CharField(max_length=12)),
                ("sell_account", models.CharField(max_length=12)),
                ("buy_group", models.BigIntegerField(help_text="On the day of the trade.", null=True)),
                ("sell_group", models.BigIntegerField(null=True)),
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
                        help_text="The first, if there were several.",
                        max_length=8,
                    ),
                ),
                (
                    "other_reasons",
                    models.CharField(blank=True, help_text="With spaces between.", max_length=30),
                ),
            ],
            options={
                "ordering": ["-at", "-trade_id"],
            },
        ),
        migrations.AddField(
            model_name="alert",
            name="outcome",
            field=models.CharField(
                blank=True,
                choices=[
                    ("bona_fide", "Bona fide trading"),
                    ("corrected", "Corrected by the firm"),
                    ("cautioned", "Firm cautioned"),
                    ("referred", "Referred for investigation"),
                ],
                db_default="",
                max_length=9,
            ),
        ),
        migrations.AddField(
            model_name="alert",
            name="owner",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="alert",
            name="reopened_at",
            field=models.DateTimeField(help_text="The last time.", null=True),
        ),
        migrations.AddField(
            model_name="alert",
            name="share_count",
            field=models.BigIntegerField(db_default=0, default=0),
        ),
        migrations.AddField(
            model_name="alert",
            name="trade_count",
            field=models.BigIntegerField(db_default=0, default=0),
        ),
        migrations.AddField(
            model_name="note",
            name="step",
            field=models.CharField(
                blank=True, db_default="", help_text="Empty for a plain note.", max_length=200
            ),
        ),
        migrations.AlterField(
            model_name="note",
            name="by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddIndex(
            model_name="relatedtrade",
            index=models.Index(
                condition=models.Q(("alert", None)), fields=["party", "day"], name="related_in_no_alert"
            ),
        ),
        migrations.AddConstraint(
            model_name="daycount",
            constraint=models.UniqueConstraint(
                fields=("firm_id", "symbol", "day", "kind"), name="one_count_a_day"
            ),
        ),
        migrations.AddField(
            model_name="firmmatch",
            name="firm",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.firm",
            ),
        ),
        migrations.AddField(
            model_name="firmmatch",
            name="match",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="firms", to="market.preventedmatch"
            ),
        ),
        migrations.AddField(
            model_name="monthcount",
            name="firm",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.firm",
            ),
        ),
        migrations.AddField(
            model_name="paircount",
            name="firm",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.firm",
            ),
        ),
        migrations.CreateModel(
            name="ReviewFile",
            fields=[
                (
                    "review",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="surveillance.review",
                    ),
                ),
                ("content", models.BinaryField()),
            ],
        ),
        migrations.AddField(
            model_name="review",
            name="firm",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.firm",
            ),
        ),
        migrations.AddField(
            model_name="review",
            name="signed_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="selftrade",
            name="firm",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.firm",
            ),
        ),
        migrations.AddIndex(
            model_name="firmmatch",
            index=models.Index(fields=["firm", "symbol", "at", "match"], name="firm_matches_by_symbol"),
        ),
        migrations.AddIndex(
            model_name="firmmatch",
            index=models.Index(fields=["incoming_account", "at"], name="firm_matches_by_incoming"),
        ),
        migrations.AddIndex(
            model_name="firmmatch",
            index=models.Index(fields=["resting_account", "at"], name="firm_matches_by_resting"),
        ),
        migrations.AddConstraint(
            model_name="firmmatch",
            constraint=models.UniqueConstraint(fields=("firm", "at", "match"), name="match_filed_once"),
        ),
        migrations.AddConstraint(
            model_name="monthcount",
            constraint=models.UniqueConstraint(fields=("firm", "month"), name="one_count_a_month"),
        ),
        migrations.AddIndex(
            model_name="paircount",
            index=models.Index(fields=["firm", "month", "number", "id"], name="pairs_by_firm"),
        ),
        migrations.AddIndex(
            model_name="paircount",
            index=models.Index(fields=["month", "number", "id"], name="pairs_by_month"),
        ),
        migrations.AddIndex(
            model_name="paircount",
            index=models.Index(fields=["second", "month"], name="pairs_by_second"),
        ),
        migrations.AddIndex(
            model_name="paircount",
            index=models.Index(fields=["firm", "last_stoppable_at", "id"], name="pairs_to_group"),
        ),
        migrations.AddConstraint(
            model_name="paircount",
            constraint=models.UniqueConstraint(fields=("first", "month", "second"), name="one_count_a_pair"),
        ),
        migrations.AddIndex(
            model_name="review",
            index=models.Index(fields=["firm", "month"], name="reviews_by_firm"),
        ),
        migrations.AddIndex(
            model_name="selftrade",
            index=models.Index(fields=["at", "trade"], name="self_trades_by_time"),
        ),
        migrations.AddIndex(
            model_name="selftrade",
            index=models.Index(fields=["firm", "at", "trade"], name="self_trades_by_firm"),
        ),
        migrations.AddIndex(
            model_name="selftrade",
            index=models.Index(fields=["firm", "symbol", "at", "trade"], name="self_trades_by_symbol"),
        ),
        migrations.AddIndex(
            model_name="selftrade",
            index=models.Index(fields=["firm", "reason", "at", "trade"], name="self_trades_by_reason"),
        ),
        migrations.AddIndex(
            model_name="selftrade",
            index=models.Index(fields=["buy_account", "at"], name="self_trades_by_buyer"),
        ),
        migrations.AddIndex(
            model_name="selftrade",
            index=models.Index(fields=["sell_account", "at"], name="self_trades_by_seller"),
        ),
    ]
