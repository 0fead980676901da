"""The markup of a bulletin's text, and its contacts."""

import re

import pytest

from bulletins import contacts, text


def html(source):
    return re.sub(r"\n|</?p>", "", text.as_html(source))


@pytest.mark.parametrize(
    ("source", "page", "plain"),
    [
        ("<u>a</u> <U>b</U>", "<u>a</u> <u>b</u>", "_a_ _b_"),
        ("<ins>a</ins> ++b++", "<ins>a</ins> <ins>b</ins>", "[added: a] [added: b]"),
        ("<del>a</del><s>b</s>", "[<del>a</del>][<del>b</del>]", "[deleted: a][deleted: b]"),
        ("~~five~~++ten++", "[<del>five</del>]<ins>ten</ins>", "[deleted: five][added: ten]"),
        ("[~~a~~] <del>[b]</del>", "[<del>a</del>] <del>[b]</del>", "[[deleted: a]] [deleted: [b]]"),
        ("day<ins>s</ins>", "day<ins>s</ins>", "day[added: s]"),
        ("*a <ins>b* c</ins>", "<em>a <ins>b</ins></em><ins> c</ins>", "a [added: b c]"),
        ("<del>a\n\nb</del>", "[<del>a</del><del>b</del>]", "[deleted: a\n\nb]"),
        (
            "<ins>\n\na\n\n- b\n\n</ins>\n\nc",
            "<ins>a</ins><ul><li><ins>b</ins></li></ul>c",
            "[added: a\n\n- b]\n\nc",
        ),
        ("* * *", '<div class="omission">* * *</div>', "* * *"),
        ("a<sup>1</sup>", "a<sup>1</sup>", "a^1"),
    ],
)
def test_marks(source, page, plain):
    assert (html(source), text.as_plain(source), text.stray_markup(source)) == (page, plain, [])


@pytest.mark.parametrize(
    "source",
    [
        "<b>a</b> <none> <script>a</script>",
        '<u class="a">b',
        "<ins>never closed",
        "never opened</del>",
        "C++ and C++11, or C++, +++a+++ and 1 ++ 2 ++ 3",
        "~5 to ~6",
        "^[A-Z] and [^a]",
        "[^1]: uncited",
        "#underline[a] $b$ @c",
    ],
)
def test_anything_else_stays_text(source):
    assert "<" not in html(source)
    assert text.as_plain(source).split() == source.split()


def test_a_mark_in_code_is_only_quoted():
    assert html("`<u>a</u>`") == "<code>&lt;u&gt;a&lt;/u&gt;</code>"


def test_footnotes_are_numbered_as_they_are_mentioned_and_link_both_ways():
    source = "a[^x] b[^1] c[^x]\n\n[^1]: One.\n[^x]: <ins>Ex.</ins>"
    assert text.as_plain(source) == "a[1] b[2] c[1]\n\n[1] [added: Ex.]\n[2] One."
    ids = re.findall(r'id="(.+?)"', html(source))
    assert sorted(ids) == ["citation-1", "citation-2", "footnote-1", "footnote-2"]
    assert set(re.findall(r'href="#(.+?)"', html(source))) == set(ids)
    assert not re.search("id=|href=", text.as_html(source, with_anchors=False))


def test_no_note_is_lost_and_the_editor_hears_of_each_stray():
    source = "a[^1] b[^2] <ins>c\n\n[^1]: first\n[^1]: second\n\n[^3]: third\n\n    [^4]: fourth"
    assert all(word in html(source) for word in ("first", "second", "third", "fourth"))
    assert text.stray_markup(source) == ["<ins>", "[^2]", "[^1]", "[^3]", "[^4]"]


def test_a_deletion_is_still_one_however_deep_it_lies():
    assert text.as_plain(">" * 15 + " a ~~b~~ c") == "a [deleted: b] c"


def test_escaped_words_come_out_as_they_went_in():
    words = r"*a* <u>b</u> [c](https://example.com) ~~d~~ ++e++ &amp; `f` \ [^1] <https://example.com>"
    assert text.as_plain(f"Why: {text.escaped(words)}") == f"Why: {words}"


@pytest.mark.parametrize(
    ("line", "name", "phone", "email"),
    [
        (contacts.EXAMPLE, "Trading Operations desk", "(312) 555-0100", "operations@example.com"),
        (
            "| Vice President, Desk 2 | +1 312.555.0100 x12 |",
            "Vice President, Desk 2",
            "+1 312.555.0100 x12",
            "",
        ),
        ("Subscriptions <list@example.com>", "Subscriptions", "", "list@example.com"),
        ("312-555-0100\tThe desk (mornings)", "The desk (mornings)", "312-555-0100", ""),
    ],
)
def test_a_contact_is_read_however_its_parts_are_set_apart(line, name, phone, email):
    found = contacts.parse(f"\n{line}\r\n")
    assert (
        found == contacts.parse(contacts.as_lines(found)) == [{"name": name, "phone": phone, "email": email}]
    )
