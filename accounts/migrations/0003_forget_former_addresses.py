from typing import Any

from django.db import migrations, models


def forget_former_addresses(apps: Any, schema_editor: Any) -> None:
    """A password reset link could still be sent to an address that a user once had."""
    addresses = apps.get_model("account", "EmailAddress").objects
    addresses.exclude(email__iexact=models.F("user__email")).delete()


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_access_changes_and_sign_ins"),
        ("account", "0009_emailaddress_unique_primary_email"),
    ]
    operations = [migrations.RunPython(forget_former_addresses, migrations.RunPython.noop)]
