import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Press",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("published", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="ReportDue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("due_on", models.DateField()),
            ],
            options={
                "verbose_name": "report due date",
                "ordering": ["-due_on"],
            },
        ),
        migrations.CreateModel(
            name="Subscriber",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("email", models.EmailField(max_length=254, unique=True)),
                ("key", models.CharField(max_length=43, unique=True)),
                ("active", models.BooleanField(default=False)),
                (
                    "last_place",
                    models.BigIntegerField(
                        default=0, help_text="Of the last issue that it was sent, or missed."
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Bulletin",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "series",
                    models.CharField(
                        choices=[
                            ("participant", "Participant services notice"),
                            ("legal", "Legal notice"),
                            ("memorandum", "Information memorandum"),
                            ("etf", "ETF circular"),
                            ("weekly", "Weekly bulletin"),
                        ],
                        max_length=11,
                    ),
                ),
                (
                    "department",
                    models.CharField(
                        choices=[("operations", "Trading Operations"), ("regulation", "Market Regulation")],
                        max_length=12,
                    ),
                ),
                ("title", models.CharField(max_length=200)),
                ("body", models.TextField(blank=True, max_length=100000)),
                (
                    "revision",
                    models.PositiveIntegerField(
                        default=1, help_text="So that what is published is what was previewed."
                    ),
                ),
                ("publish_at", models.DateTimeField(blank=True, null=True)),
                ("security", models.CharField(blank=True, max_length=200)),
                (
                    "symbol",
                    models.CharField(
                        blank=True,
                        max_length=12,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9][A-Z0-9.]{0,11}\\Z",
                                "Use 1 to 12 capital letters, digits or full stops.",
                            )
                        ],
                    ),
                ),
                ("issuer", models.CharField(blank=True, max_length=200)),
                (
                    "listing_market",
                    models.CharField(blank=True, max_length=100, verbose_name="primary listing market"),
                ),
                ("listed_here", models.BooleanField(default=False)),
                ("first_trading_day", models.DateField(blank=True, null=True)),
                ("week_ending", models.DateField(blank=True, null=True, unique=True)),
                ("contents", models.JSONField(blank=True, null=True)),
                ("published_at", models.DateTimeField(blank=True, null=True)),
                (
                    "place",
                    models.BigIntegerField(
                        blank=True, help_text="Among all that is published.", null=True, unique=True
                    ),
                ),
                ("year", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("number", models.PositiveIntegerField(blank=True, null=True)),
                ("reference", models.CharField(blank=True, db_index=True, max_length=20)),
                (
                    "corrects",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="bulletins.bulletin",
                    ),
                ),
            ],
            options={
                "ordering": ["-place", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Exhibit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(max_length=200)),
                ("extension", models.CharField(max_length=4)),
                ("digest", models.CharField(max_length=64)),
                ("content", models.BinaryField()),
                (
                    "bulletin",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="exhibits",
                        to="bulletins.bulletin",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddConstraint(
            model_name="bulletin",
            constraint=models.UniqueConstraint(
                fields=("series", "year", "number"), name="bulletin_number_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="bulletin",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("number", None), ("published_at", None)),
                    models.Q(("number__isnull", False), ("published_at__isnull", False)),
                    _connector="OR",
                ),
                name="numbered_when_published",
            ),
        ),
    ]
