"""Keys sign-ins by a digest of their cookie, and marks what unsent mail is about. Neither needs a key."""

import hashlib
import re
from typing import Any

from django.db import migrations
from django.utils import timezone


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def key_sessions_by_digest(apps: Any, schema_editor: Any) -> None:
    sessions = apps.get_model("sessions", "Session").objects
    for key in list(sessions.filter(expire_date__gt=timezone.now()).values_list("pk", flat=True)):
        sessions.filter(pk=key).update(session_key=digest(key)[:40])


def mark_unsent_mail(apps: Any, schema_editor: Any) -> None:
    unsent = apps.get_model("core", "Mail").objects.filter(sent_at=None)
    unsent.filter(subject="Confirm your subscription to the weekly bulletin").update(about="subscription")
    for pk, body in list(unsent.filter(subject="Your invitation to CHX Portal").values_list("pk", "body")):
        if link := re.search(r"/invitation/([\w-]+)/\n", body):
            unsent.filter(pk=pk).update(about=f"invitation {digest(link[1])}")


class Migration(migrations.Migration):
    dependencies = [("core", "0004_mail_outcomes"), ("sessions", "0001_initial")]
    operations = [
        migrations.RunPython(key_sessions_by_digest, migrations.RunPython.noop),
        migrations.RunPython(mark_unsent_mail, migrations.RunPython.noop),
    ]
