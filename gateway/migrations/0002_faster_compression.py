from django.db import migrations

from core.compression import prefer_lz4


class Migration(migrations.Migration):
    dependencies = [("gateway", "0001_initial")]
    operations = [
        migrations.RunPython(
            prefer_lz4(gateway_transcript=["lines"], gateway_standing=["unanswered"]),
            migrations.RunPython.noop,
        )
    ]
