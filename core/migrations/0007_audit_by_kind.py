from django.db import migrations, models

import core.models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0006_audit_backlog"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="auditrow",
            index=models.Index(
                core.models.KindOf("action"), models.F("at"), models.F("id"), name="audit_by_kind"
            ),
        ),
    ]
