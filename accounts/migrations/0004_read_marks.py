from typing import Any

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def mark_earlier_messages_read(apps: Any, schema_editor: Any) -> None:
    """Nothing says who read the messages from before there were marks, and years of them are not news."""
    mark = apps.get_model("accounts", "ReadMark")
    messages = apps.get_model("accounts", "Notice").objects.filter(firm=models.OuterRef("firm"))
    readers = apps.get_model("accounts", "Appointment").objects.annotate(
        latest=models.Subquery(messages.order_by("-id").values("id")[:1])
    )
    mark.objects.bulk_create(
        (
            mark(user_id=each.user_id, firm_id=each.firm_id, through=each.latest)
            for each in readers
            if each.latest
        ),
        batch_size=2000,
    )


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_forget_former_addresses"),
    ]

    operations = [
        migrations.CreateModel(
            name="ReadMark",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("through", models.BigIntegerField(help_text="The id of the latest message that is read.")),
            ],
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(fields=["firm", "id"], name="notice_by_number"),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(fields=["firm", "at", "id"], name="notice_by_time"),
        ),
        migrations.AddField(
            model_name="readmark",
            name="firm",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="accounts.firm",
            ),
        ),
        migrations.AddField(
            model_name="readmark",
            name="user",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddConstraint(
            model_name="readmark",
            constraint=models.UniqueConstraint(fields=("user", "firm"), name="one_read_mark"),
        ),
        migrations.RunPython(mark_earlier_messages_read, migrations.RunPython.noop),
    ]
