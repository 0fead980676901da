from typing import Any

from django.db import migrations, models


def keep_behaviour(apps: Any, schema_editor: Any) -> None:
    """Connections that are already in use go on as they were."""
    apps.get_model("gateway", "Connection").objects.update(
        own_tags=True, any_sublevel=True, ignores_instructions=True, joins_suffix=True, iso_mark="none"
    )


class Migration(migrations.Migration):
    dependencies = [
        ("gateway", "0003_routing_broker"),
    ]

    operations = [
        migrations.AddField(
            model_name="connection",
            name="any_sublevel",
            field=models.BooleanField(
                default=False,
                help_text="Even one that the firm has not recorded. 7928=NF is then sublevel F, not the whole firm.",
                verbose_name="take any sublevel",
            ),
        ),
        migrations.AddField(
            model_name="connection",
            name="ignores_instructions",
            field=models.BooleanField(
                default=False,
                help_text="Such as another market, one trading session or allocations. Otherwise it is rejected.",
                verbose_name="ignore instructions that we cannot follow",
            ),
        ),
        migrations.AddField(
            model_name="connection",
            name="iso_mark",
            field=models.CharField(
                choices=[
                    ("exec_inst", "ExecInst f (18=f), as US brokers expect"),
                    ("text", "Text (58=ISO), for a broker whose dictionary lacks 18=f"),
                    ("none", "No mark: the broker marks every route itself"),
                ],
                default="exec_inst",
                help_text="Only for the routing broker.",
                max_length=10,
                verbose_name="ISO mark on routes",
            ),
        ),
        migrations.AddField(
            model_name="connection",
            name="joins_suffix",
            field=models.BooleanField(
                default=False,
                help_text="Reports say 55=BRK.B, even for an order that said 55=BRK and 65=B.",
                verbose_name="join the suffix to the symbol",
            ),
        ),
        migrations.AddField(
            model_name="connection",
            name="own_tags",
            field=models.BooleanField(
                default=False,
                help_text="Reports of a slid order carry 7940 and 7941. A stock FIX 4.2 dictionary rejects them.",
                verbose_name="send our own tags",
            ),
        ),
        migrations.RunPython(keep_behaviour, migrations.RunPython.noop),
    ]
