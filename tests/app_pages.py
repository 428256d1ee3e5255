"""Uses the app without a browser: it reads a page's forms, and sends them as a browser would."""

import html
import io
import re
from html.parser import HTMLParser
from urllib.parse import quote

from jinja2 import MemcachedBytecodeCache
from werkzeug.datastructures import MultiDict

from lotlead.app.application import create_application
from lotlead.app.folders import Home
from lotlead.app.site import Site

HOST, TOKEN = "127.0.0.1:8123", "secret"


class Compiled(dict):
    """Templates, so that each test's application need not compile them again."""

    def set(self, key, code, timeout=None):
        self[key] = code


COMPILED = MemcachedBytecodeCache(Compiled())


class Forms(HTMLParser):
    """Each form's action, its words, and the fields that it sends if nothing is touched."""

    def __init__(self, page):
        super().__init__()
        self.found, self.form, self.select = [], None, None
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.form = {"action": given.get("action"), "words": "", "fields": MultiDict()}
        elif tag == "input" and self.form and (given.get("type") != "checkbox" or "checked" in given):
            self.form["fields"].add(given["name"], given.get("value", ""))
        elif tag == "select":
            self.select = given["name"]
        elif tag == "option" and self.select and ("selected" in given or self.select not in self.form["fields"]):
            self.form["fields"][self.select] = given.get("value", "")
        elif tag == "button" and self.form:
            self.form["words"] += given.get("aria-label", "")

    def handle_endtag(self, tag):
        if tag == "form":
            self.found.append(self.form)
            self.form = None
        elif tag == "select":
            self.select = None

    def handle_data(self, data):
        if self.form:
            self.form["words"] += data


class Visitor:
    def __init__(self, home):
        self.site = Site(Home(home))
        self.application = create_application(self.site, HOST, TOKEN)
        self.application.testing, self.application.jinja_env.bytecode_cache = True, COMPILED
        self.client, self.folder = self.application.test_client(), home / "shop"
        self.address = f"/{TOKEN}/"

    def send(self, method, address, data=None):
        headers = {"Referer": f"http://{HOST}{quote(self.address, safe='/?=&%')}"}
        response = self.client.open(address, f"http://{HOST}", method=method, data=data, headers=headers, buffered=True)
        if response.location:
            return self.send("GET", response.location.removeprefix(f"http://{HOST}").partition("#")[0])
        self.address, self.response = address, response
        return self

    def open(self, page):
        return self.send("GET", f"/{TOKEN}/shops/shop/{page}")

    def drop(self, files):
        """Into the shop named "shop". `files` is a folder, or contents by name."""
        if not isinstance(files, dict):
            files = {file.name: file.read_bytes() for file in files.iterdir() if file.suffix in (".csv", ".xlsx")}
        streams = [(io.BytesIO(each.encode() if isinstance(each, str) else each), name) for name, each in files.items()]
        address = f"/{TOKEN}/" + "shops/shop/files" * self.folder.exists()
        return self.send("POST", address, {"name": "shop", "files": streams})

    def submit(self, words, **fields):
        form = next(form for form in Forms(self.response.text).found if words in form["words"])
        for name, value in fields.items():
            form["fields"].setlist(name, value if isinstance(value, list) else [value])
        return self.send("POST", form["action"] or self.address, form["fields"])

    def wait(self):
        self.site.jobs[self.folder]._listener.join()
        return self.open("run")

    @property
    def text(self):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.response.text.replace("<wbr>", ""))).split())

    @property
    def heading(self):
        return html.unescape(re.search(r"<h1>(.*?)</h1>", self.response.text)[1])
