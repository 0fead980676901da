from django.db import models


class Account(models.Model):
    symbol = models.CharField(max_length=16, unique=True)
    group = models.IntegerField()
