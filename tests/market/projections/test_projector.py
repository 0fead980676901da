"""The projector and its readers, on journals of random flow."""

import msgspec
from django.forms import model_to_dict

from market import projections
from market.models import Order
from market.transport import messages
from tests.market.host.support import sell
from tests.market.projections.random_journal import Writer, applied


def test_the_order_in_a_reply_is_the_one_that_is_stored(cast, django_assert_num_queries):
    writer, outcomes = Writer(), set()
    for entry, caused in applied(2, 1000):
        batch = writer.append([(entry, caused)])
        reply = messages.Reply(batch.number, batch.first_seq, at=batch.at, events=msgspec.Raw(batch.events))
        with django_assert_num_queries(0):
            answered = projections.order_in_reply(entry, reply)
        projections.catch_up()
        stored = Order.objects.filter(seq=batch.first_seq).first()
        assert (answered is None) == (stored is None)
        if stored:
            assert model_to_dict(answered, exclude=["firm"]) == model_to_dict(stored, exclude=["firm"])
            outcomes |= {stored.status, stored.reason, stored.queued}
    assert outcomes >= {"open", "filled", "cancelled", "mtp", "snap", "order"}


def test_a_reply_with_no_events_has_no_order():
    assert projections.order_in_reply(messages.entry(sell("s1")), messages.Reply(1, 1)) is None
