"""Follow the links of the built manual, as a browser with no network would."""

from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.anchors, self.links, self.loads = {""}, [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        named = dict(attrs)
        self.anchors.add(named.get("id"))
        if target := named.get("href") or named.get("src"):
            (self.links if tag == "a" else self.loads).append(target)


def faults_of_site(site):
    """List each link that leads nowhere, and each thing that a page loads from the network."""
    pages = {path: Page(path) for path in site.resolve().rglob("*.html")}
    faults = []
    for path, page in pages.items():
        for link in {*page.links, *page.loads}:
            url = urlsplit(link)
            if url.netloc:
                if link in page.loads:
                    faults.append(f"{path.name} loads {link}")
                continue
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            has_anchor = target not in pages or unquote(url.fragment) in pages[target].anchors
            if not (target.is_file() and has_anchor):
                faults.append(f"{path.name} links to {link}")
    return faults
