"""A FIX connection that a release set up carries on after the upgrade, and behaves as it did."""

from tests.gateway.support import pick

# BodyLength, CheckSum, PossDupFlag, SendingTime and OrigSendingTime.
CHANGED_BY_A_RESEND = (9, 10, 43, 52, 122)


def content(message):
    return {tag: value for tag, value in message.items() if tag not in CHANGED_BY_A_RESEND}


def test_both_sides_carry_on_with_their_numbers(old, session):
    assert pick(session.logon_answer, 35, 34) == ("A", str(int(old.fix_messages[-1][34]) + 1))
    assert session.is_quiet()


def test_old_reports_are_resent_as_they_were(old, session):
    reports = [each for each in old.fix_messages if each[35] == "8"]
    session.send("2", {7: reports[0][34], 16: reports[-1][34]})
    for report in reports:
        resent = session.read()
        assert content(resent) == content(report)
        assert pick(resent, 43, 122) == ("Y", report[52])


def test_the_open_order_is_filled_and_reported(old, upgraded, session):
    upgraded.order("omega", "WXYZ", "buy", symbol="FIXO", qty=200)
    report = session.read()
    assert pick(report, 11, 150, 32, 14, 151) == ("open", "2", "200", "300", "0")
    assert report[37] == old.fix_messages[1][37]
    assert report[17] not in [each.get(17) for each in old.fix_messages]


def test_a_slid_order_is_still_reported_with_its_prices(upgraded, session):
    upgraded.ok("ops", "POST", "securities/SLID/quote/", {"bid": "9.90", "ask": "10.00"})
    assert session.order(price="10.05", more={55: "SLID", 7929: "Y"})[150] == "0"
    assert pick(session.read(), 150, 7940, 7941) == ("D", "10.00", "9.99")


def test_a_sublevel_that_the_firm_never_recorded_is_still_taken(upgraded, session):
    report = session.order(price="1.00", more={55: "FIXO", 7928: "NF"})
    assert report[150] == "0"
    order = upgraded.ok("alpha", "GET", f"orders/{report[37]}/")
    assert (order["mtp"], order["sublevel"]) == ("N", "F")
