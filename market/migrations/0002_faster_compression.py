from django.db import migrations

from core.compression import prefer_lz4


class Migration(migrations.Migration):
    dependencies = [("market", "0001_initial")]
    operations = [
        migrations.RunPython(
            prefer_lz4(market_batch=["entries", "events", "keys"], market_snapshot=["state"]),
            migrations.RunPython.noop,
        )
    ]
