"""Bare commands keep the shared connections in step, whatever Redis answers."""

import pytest
from redis import Redis, ResponseError

from market.transport import redis_client


def test_a_refusal_takes_its_commands_place_and_the_rest_are_run(own_redis):
    stored, refused, read = redis_client.call_all([("SET", "a", "é b"), ("RPUSH", "a", 1), ("GET", "a")])
    assert (stored, type(refused), read) == (b"OK", ResponseError, "é b".encode())
    with pytest.raises(ResponseError, match="WRONGTYPE"):
        redis_client.call("RPUSH", "a", 1)


def test_a_call_works_at_once_after_redis_has_dropped_the_connection(own_redis):
    redis_client.call("PING")
    with Redis.from_url(own_redis.url) as other:
        assert other.client_kill_filter(_type="normal", skipme=True)
    assert redis_client.call("EXISTS", "a") == 0
