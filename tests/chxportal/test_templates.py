"""Templates lose their indentation when they are loaded, and nothing else does."""

import pytest
from django.template import Context, Engine, TemplateSyntaxError


def load(source, name="page.html"):
    sources = ("django.template.loaders.locmem.Loader", {name: source})
    return Engine(loaders=[("core.template_loader.Loader", [sources])]).get_template(name)


@pytest.mark.parametrize(
    "source, page",
    [
        ("<ul>\n  <li>\n    One\n  </li>\n</ul>\n", "<ul> <li> One </li> </ul>\n"),
        ("<p>\n  A wrapped\n  sentence.\n</p>", "<p> A wrapped sentence. </p>"),
        ("<a>One</a>\n  <a>two</a>,\n  <label>three</label>", "<a>One</a> <a>two</a>, <label>three</label>"),
        ("{% for n in '12' %}\n  <td>{{ n }}</td>{% endfor %}", " <td>1</td> <td>2</td>"),
    ],
)
def test_a_line_break_is_one_space(source, page):
    assert load(source).render(Context()) == page


def test_a_value_keeps_its_line_breaks():
    page = load("<p>\n  {{ text }}\n</p>").render(Context({"text": "One\n  <p>\n"}))
    assert page == "<p> One\n  &lt;p&gt;\n </p>"


@pytest.mark.parametrize(
    "name, source",
    [
        ("mail.txt", "One\n\n  two\n"),
        ("page.html", "<pre>\nOne\n  two</pre>"),
        ("page.html", "<textarea>\nOne\n  two</textarea>"),
    ],
)
def test_a_template_whose_line_breaks_show_is_left_alone(name, source):
    assert load(source, name).render(Context()) == source


def test_an_error_names_its_line():
    with pytest.raises(TemplateSyntaxError, match="line 3"):
        load("<p>\n  One\n  {% nonsense %}\n</p>")
