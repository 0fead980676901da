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
            name="Batch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.BigIntegerField(unique=True)),
                ("format", models.PositiveSmallIntegerField()),
                ("at", models.DateTimeField()),
                ("committed_at", models.DateTimeField(db_index=True, help_text="Real time.")),
                ("first_seq", models.BigIntegerField()),
                ("entries", models.BinaryField()),
                ("events", models.BinaryField()),
                ("keys", models.BinaryField()),
                ("digest", models.CharField(max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="Cursor",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("batch_number", models.BigIntegerField(default=0)),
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
            name="Snapshot",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("batch_number", models.BigIntegerField(unique=True)),
                ("format", models.PositiveSmallIntegerField()),
                ("state", models.BinaryField()),
            ],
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
                ("seq", models.BigIntegerField(db_index=True)),
                ("client_order_id", models.CharField(blank=True, max_length=64)),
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
                "ordering": ["-seq"],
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
            index=models.Index(fields=["firm", "seq"], name="market_orde_firm_id_bfdd8a_idx"),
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
