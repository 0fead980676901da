import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Cursor",
            fields=[
                ("shard", models.PositiveSmallIntegerField(primary_key=True, serialize=False)),
                ("batch_number", models.BigIntegerField(default=0)),
                ("staged", models.JSONField(default=dict, help_text="Versions of the groups, by day.")),
                ("live_day", models.DateField(null=True)),
                ("live_version", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="EngineAlert",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("text", models.TextField()),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Security",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "symbol",
                    models.CharField(
                        max_length=12,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9][A-Z0-9.]{0,11}\\Z",
                                "Use 1 to 12 capital letters, digits or full stops.",
                            )
                        ],
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "round_lot",
                    models.PositiveIntegerField(
                        default=100,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10000),
                        ],
                    ),
                ),
                (
                    "listed",
                    models.BooleanField(
                        default=False, help_text="We are its primary market.", verbose_name="listed here"
                    ),
                ),
                (
                    "first_trading_day",
                    models.DateField(blank=True, help_text="Empty if it can trade at once.", null=True),
                ),
            ],
            options={
                "verbose_name_plural": "securities",
                "ordering": ["symbol"],
            },
        ),
        migrations.CreateModel(
            name="Shard",
            fields=[
                ("number", models.PositiveSmallIntegerField(primary_key=True, serialize=False)),
                (
                    "term",
                    models.BigIntegerField(
                        default=0, help_text="Raised by each new leader. Only it can commit."
                    ),
                ),
                ("in_use", models.BooleanField(default=True)),
            ],
        ),
        migrations.CreateModel(
            name="Batch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("shard", models.PositiveSmallIntegerField()),
                ("number", models.BigIntegerField()),
                ("format", models.PositiveSmallIntegerField()),
                ("day", models.DateField(help_text="The trading day that the engine was in afterwards.")),
                ("at", models.DateTimeField()),
                ("committed_at", models.DateTimeField(help_text="Real time.")),
                ("first_seq", models.BigIntegerField()),
                (
                    "lasting",
                    models.BooleanField(help_text="One of its commands has an effect on later days."),
                ),
                ("entries", models.BinaryField()),
                ("events", models.BinaryField()),
                ("keys", models.BinaryField()),
                ("digest", models.CharField(max_length=64)),
            ],
            options={
                "indexes": [
                    models.Index(fields=["shard", "committed_at"], name="recent_batches"),
                    models.Index(
                        condition=models.Q(("lasting", True)), fields=["shard", "day"], name="lasting_batches"
                    ),
                ],
                "constraints": [models.UniqueConstraint(fields=("shard", "number"), name="one_history")],
            },
        ),
        migrations.CreateModel(
            name="DayTotal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("symbol", models.CharField(max_length=12)),
                ("volume", models.BigIntegerField(default=0)),
                ("last_price", models.BigIntegerField(null=True)),
                ("prevented", models.BigIntegerField(default=0)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("day", "symbol"), name="one_total_a_day")],
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                ("id", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("seq", models.BigIntegerField(help_text="Within its shard.")),
                ("client_order_id", models.CharField(blank=True, max_length=64)),
                (
                    "connection",
                    models.IntegerField(default=0, help_text="The id of the FIX connection that it came by."),
                ),
                ("entered_by", models.CharField(blank=True, max_length=150)),
                ("at", models.DateTimeField()),
                ("account", models.CharField(max_length=12)),
                ("symbol", models.CharField(max_length=12)),
                (
                    "side",
                    models.CharField(
                        help_text="For a cross, `cross`; `account` is then the buyer.", max_length=12
                    ),
                ),
                ("terms", models.JSONField(help_text="The order as first sent, less its id.")),
                ("qty", models.IntegerField()),
                ("price", models.BigIntegerField(null=True)),
                (
                    "working",
                    models.BigIntegerField(help_text="Where it last rested, if not at its limit.", null=True),
                ),
                ("display", models.BigIntegerField(help_text="Where it then showed, if at all.", null=True)),
                ("chx_only_by_default", models.BooleanField(default=False)),
                ("filled", models.IntegerField(default=0)),
                ("leaves", models.IntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Open"), ("filled", "Filled"), ("cancelled", "Cancelled")],
                        default="open",
                        max_length=9,
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=20)),
                ("contra", models.CharField(blank=True, max_length=64)),
                (
                    "firm",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="accounts.firm",
                    ),
                ),
            ],
            options={
                "ordering": ["-at", "-seq"],
            },
        ),
        migrations.CreateModel(
            name="PreventedMatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True)),
                ("symbol", models.CharField(max_length=12)),
                ("price", models.BigIntegerField()),
                ("qty", models.IntegerField()),
                ("group", models.CharField(max_length=64)),
                ("action", models.CharField(max_length=1)),
                (
                    "incoming",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prevented_as_incoming",
                        to="market.order",
                    ),
                ),
                (
                    "resting",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prevented_as_resting",
                        to="market.order",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Snapshot",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("shard", models.PositiveSmallIntegerField()),
                ("batch_number", models.BigIntegerField()),
                ("format", models.PositiveSmallIntegerField()),
                ("state", models.BinaryField()),
                (
                    "digest",
                    models.CharField(
                        help_text="Of the state and the journal row that it follows.", max_length=64
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("shard", "batch_number"), name="one_snapshot_a_row")
                ],
            },
        ),
        migrations.CreateModel(
            name="Trade",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True)),
                ("symbol", models.CharField(max_length=12)),
                ("price", models.BigIntegerField()),
                ("qty", models.IntegerField()),
                ("incoming_side", models.CharField(blank=True, max_length=4)),
                (
                    "buy",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="buys", to="market.order"
                    ),
                ),
                (
                    "sell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="sells", to="market.order"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "abstract": False,
            },
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["firm", "client_order_id"], name="market_orde_firm_id_e6697d_idx"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["firm", "at", "seq"], name="market_orde_firm_id_eff8ea_idx"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["at", "seq"], name="market_orde_at_11fbca_idx"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status", "open")), fields=["symbol", "account"], name="open_orders"
            ),
        ),
        migrations.AddIndex(
            model_name="preventedmatch",
            index=models.Index(fields=["symbol", "id"], name="preventedmatch_by_symbol"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["symbol", "id"], name="trade_by_symbol"),
        ),
    ]
