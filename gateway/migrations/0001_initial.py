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
            name="Connection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "sender",
                    models.CharField(
                        help_text="The firm's.",
                        max_length=32,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Za-z0-9._-]+\\Z",
                                "Use letters, digits, full stops, hyphens and underscores.",
                            )
                        ],
                        verbose_name="SenderCompID",
                    ),
                ),
                (
                    "target",
                    models.CharField(
                        default="CHX",
                        max_length=32,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Za-z0-9._-]+\\Z",
                                "Use letters, digits, full stops, hyphens and underscores.",
                            )
                        ],
                        verbose_name="TargetCompID",
                    ),
                ),
                (
                    "accounts",
                    models.TextField(
                        help_text="The firm's account symbols that it may use.", max_length=30000
                    ),
                ),
                ("digest", models.CharField(blank=True, editable=False, max_length=64)),
                (
                    "addresses",
                    models.TextField(
                        blank=True,
                        help_text="Such as 192.0.2.7 or 198.51.100.0/24. With none, any address that has the password.",
                        max_length=2000,
                        verbose_name="allowed addresses",
                    ),
                ),
                (
                    "reset",
                    models.CharField(
                        choices=[
                            ("on_request", "When the Logon has ResetSeqNumFlag"),
                            ("always", "At every logon"),
                            ("never", "Never"),
                        ],
                        default="on_request",
                        max_length=10,
                        verbose_name="sequence numbers reset",
                    ),
                ),
                ("cancel_on_disconnect", models.BooleanField(default=False)),
                ("enabled", models.BooleanField(default=True)),
                (
                    "firm",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.firm"
                    ),
                ),
            ],
            options={
                "verbose_name": "FIX connection",
                "ordering": ["sender", "target"],
            },
        ),
        migrations.CreateModel(
            name="Progress",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("term", models.BigIntegerField(default=0)),
                (
                    "shards",
                    models.JSONField(
                        default=dict, help_text="By shard: the row to rebuild from, and the last reported."
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Standing",
            fields=[
                (
                    "connection",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="standing",
                        serialize=False,
                        to="gateway.connection",
                    ),
                ),
                (
                    "epoch",
                    models.BigIntegerField(
                        default=1, help_text="Raised at each reset of the sequence numbers."
                    ),
                ),
                ("next_in", models.BigIntegerField(default=1)),
                ("next_out", models.BigIntegerField(default=1)),
                (
                    "delivered",
                    models.BigIntegerField(default=0, help_text="The firm is taken to have read up to here."),
                ),
                (
                    "unanswered",
                    models.BinaryField(
                        default=b"", help_text="Requests that were sent on to a host, as received."
                    ),
                ),
                ("address", models.CharField(blank=True, help_text="While it is logged on.", max_length=45)),
            ],
        ),
        migrations.CreateModel(
            name="Transcript",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(help_text="Real time.")),
                ("epoch", models.BigIntegerField()),
                ("last_out", models.BigIntegerField(help_text="The highest number sent by then.")),
                ("lines", models.BinaryField(help_text="MessagePack: see `Session.record`.")),
                (
                    "connection",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="gateway.connection",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="connection",
            constraint=models.UniqueConstraint(fields=("sender", "target"), name="comp_ids_once"),
        ),
        migrations.AddIndex(
            model_name="transcript",
            index=models.Index(fields=["connection", "id"], name="transcript_in_order"),
        ),
        migrations.AddIndex(
            model_name="transcript",
            index=models.Index(fields=["connection", "epoch", "last_out", "id"], name="transcript_by_number"),
        ),
    ]
