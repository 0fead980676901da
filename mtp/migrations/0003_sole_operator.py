from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("mtp", "0002_forbid_overlaps"),
    ]

    operations = [
        migrations.AddField(
            model_name="request",
            name="approved_by_sole_operator",
            field=models.BooleanField(
                db_default=False, default=False, help_text="The venue had nobody independent of its signers."
            ),
        ),
    ]
