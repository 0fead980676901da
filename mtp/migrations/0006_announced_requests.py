from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("mtp", "0005_backfill_provenance"),
    ]

    operations = [
        migrations.AddField(
            model_name="request",
            name="is_announced",
            field=models.BooleanField(
                db_default=False, default=False, help_text="Its day has opened, and the feed has said so."
            ),
        ),
        migrations.AddIndex(
            model_name="request",
            index=models.Index(
                condition=models.Q(("is_announced", False)),
                fields=["effective_date"],
                name="request_unannounced",
            ),
        ),
    ]
