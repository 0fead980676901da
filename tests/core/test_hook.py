"""The mechanism by which apps attach to the ones below them."""

import pytest

from core.hook import Hook


def test_listeners_run_in_the_order_of_registering_and_give_their_results():
    hook = Hook()
    hook.register(lambda word, *, times: word * times)
    hook.register(lambda word, *, times: word.upper())
    assert hook.run("a", times=2) == ["aa", "A"]


def test_a_listener_that_raises_stops_those_after_it():
    hook, called = Hook(), []
    hook.register(lambda: 1 / 0)
    hook.register(lambda: called.append(True))
    with pytest.raises(ZeroDivisionError):
        hook.run()
    assert called == []


def test_a_name_cannot_be_taken_over():
    hook = Hook()
    assert hook.register("first", "topic") == "first"
    with pytest.raises(ValueError, match="already registered as topic"):
        hook.register("second", "topic")
    assert hook["topic"] == "first"
