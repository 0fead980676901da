"""Finds the user whom a server command names."""

from django.core.management.base import CommandError

from accounts.models import User
from core import database_name


def user_named(username: str) -> User:
    user = User.objects.filter(username__iexact=username).first()
    if user is None:
        raise CommandError(f"There is no user {username} in the {database_name.describe()}.")
    return user
