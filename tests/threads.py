"""Runs one side of a race in another thread."""

from django.db import connection


def apart(pool, function, *arguments, **options):
    """Runs it on a connection of its own."""

    def run():
        try:
            return function(*arguments, **options)
        finally:
            connection.close()

    return pool.submit(run)
