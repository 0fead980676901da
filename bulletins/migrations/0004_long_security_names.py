from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("bulletins", "0003_real_symbols"),
    ]

    operations = [
        migrations.AlterField(
            model_name="bulletin",
            name="security",
            field=models.CharField(blank=True, max_length=500),
        ),
    ]
