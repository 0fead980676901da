from django.db import models


class Bulletin(models.Model):
    """A published notice. It never changes."""

    year = models.PositiveSmallIntegerField()
    number = models.PositiveIntegerField()
    title = models.CharField(max_length=200)
    body = models.TextField(max_length=100_000)
    department = models.CharField(max_length=40)
    published_at = models.DateTimeField()

    class Meta:
        ordering = ["-year", "-number"]
        constraints = [models.UniqueConstraint(fields=["year", "number"], name="bulletin_number_once")]

    @property
    def reference(self) -> str:
        return f"{self.year}-{self.number:03}"


class Counter(models.Model):
    """Locked while a number is given out, so that numbers have no gaps or repeats."""

    year = models.PositiveSmallIntegerField(unique=True)
    last = models.PositiveIntegerField(default=0)
