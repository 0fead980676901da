"""The markup of a bulletin's text, and its contacts."""

import re

import pytest

from bulletins import contacts, text
from bulletins.forms import DraftForm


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


@pytest.mark.parametrize(
    ("source", "numbers"),
    [
        ("1. a\n\n5. b\n6. c\n2. d", "1 5 6 2"),
        ("1. a\n1. b\n1. c", "1 2 3"),
        ("3. a\n   1. b\n   4. c\n4. d\n   - e\n9. f", "3 1 4 4 9"),
    ],
)
def test_a_list_keeps_the_numbers_that_were_typed(source, numbers):
    assert re.findall(r"\d+", text.as_plain(source)) == numbers.split()


def test_a_heading_spreads_over_the_empty_ones_after_it():
    source = "| | Incoming | | | Action |\n|-|-|-|-|-|\n| 1 | a | b | c | d |"
    assert '<tr><td></td><th colspan="3">Incoming</th><th>Action</th></tr>' in html(source)
    assert [line.count("|") for line in text.as_plain(source).splitlines()] == [4, 4]


@pytest.mark.parametrize(
    ("typed", "saved"),
    [
        ("a\r\n\r\n\t(i) ++b++\r\n\r\n        (A) c\r\nd", "a\n\n> (i) ++b++\n\n> > (A) c\n\nd"),
        ("a[^1]\n\n[^1]: b\n\n    c", None),
        ("- a\n\n    b\n\n```\n    c\n```", None),
    ],
)
def test_a_pasted_indent_is_not_taken_for_code(typed, saved):
    form = DraftForm("legal", data={"title": "A rule", "body": typed})
    assert (form.errors, form.cleaned_data["body"]) == ({}, saved or typed)


def test_the_editor_hears_of_markup_that_an_indent_hides():
    assert text.has_markup_in_indented_code("1. a\n\n        <ins>b</ins>")
    assert not text.has_markup_in_indented_code("```\n<ins>b</ins>\n```")


@pytest.mark.parametrize(
    ("source", "strays"),
    [
        ("Rule 5++(b)(3)++ applies", ["++"]),
        ("ten day++s++", ["++"]),
        ("++un++likely", ["++"]),
        ("never opened++", ["++"]),
        ("Rule 5~~(a)~~++(b)++", ["~~"]),
        ("~~$~~5 and ~~never closed", ["~~"]),
        ("C++ and C++11, or C++, 1 ++ 2, ~5 and `a~~b++`", []),
        ("++Exhibit C++", []),
    ],
)
def test_the_editor_hears_of_pluses_and_tildes_that_mark_nothing(source, strays):
    assert text.stray_markup(source) == strays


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
