"""Every link, anchor and image in the docs leads somewhere, and every page and image can be reached."""

from urllib.parse import urlsplit

from tests.docs.pages import DOCS, PAGES, README, anchors, each_page, images, links


def target_of(page, link):
    path = urlsplit(link).path
    return (page.parent / path).resolve() if path else page


def resolves(page, link):
    target, anchor = target_of(page, link), urlsplit(link).fragment
    return target.exists() and (not anchor or anchor in anchors(target))


@each_page
def test_relative_links_and_their_anchors_resolve(page):
    relative = [link for link in links(page) if not urlsplit(link).scheme]
    assert [link for link in relative if not resolves(page, link)] == []


@each_page
def test_images_exist_and_have_alt_text(page):
    assert [source for source, alt in images(page) if not (alt and target_of(page, source).is_file())] == []


def test_every_image_is_shown():
    shown = {target_of(page, source) for page in PAGES for source, _ in images(page)}
    assert set((DOCS / "images").glob("*.png")) - shown == set()


def test_the_readme_lists_every_page():
    listing = README.read_text().partition("\n## Docs\n")[2]
    assert [page.name for page in DOCS.glob("*.md") if f"](docs/{page.name})" not in listing] == []
