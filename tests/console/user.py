"""Someone at the console, in a browser."""

from playwright.sync_api import expect

from tests.browser import DESKTOP, PHONE, scrolls_sideways

MARKUP = "<img src=x onerror=alert(1)>\"'{{7*7}}&amp;"

expect.set_options(timeout=120_000)


def file_of(name, content):
    return {"name": name, "mimeType": "text/plain", "buffer": content.encode() if isinstance(content, str) else content}


class User:
    def __init__(self, context, url):
        self.url, self.page, self.faults = url, context.new_page(), []
        self.page.set_default_timeout(120_000)
        self.page.on("console", self._note_error)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("dialog", lambda dialog: (self.faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        self.page.on("request", lambda request: request.url.startswith(url) or self.faults.append(request.url))

    def open(self, path=""):
        """Returns the HTTP status."""
        return self.page.goto(self.url + path).status

    def fetch(self, path):
        """With the browser's cookies, but without drawing the page."""
        return self.page.request.get(self.url + path)

    def sees(self, selector, text):
        expect(self.page.locator(selector)).to_contain_text(text)

    def lacks(self, selector):
        expect(self.page.locator(selector)).to_have_count(0)

    def press(self, label):
        self.page.locator("a, button").get_by_text(label, exact=True).click()

    def sign_in(self, token, path=""):
        self.open(path)
        self.page.fill("[name=token]", token)
        with self.page.expect_navigation():
            self.press("Sign in")

    def fill(self, **fields):
        for name, value in fields.items():
            field = self.page.locator(f"[name={name}]")
            (field.fill if isinstance(value, str) else field.set_input_files)(value)

    def queue(self, cases, hulls=(), owner="ana", **fields):
        self.open("batches/new")
        self.fill(cases=cases, hulls=list(hulls), owner=owner, **fields)
        self.press("Queue the batch")

    def download(self, label):
        with self.page.expect_download() as download:
            self.press(label)
        return download.value.suggested_filename, download.value.path().read_bytes()

    def post(self, path):
        """As the console's own page would, whether or not it offers to. Returns the HTTP status."""
        return self.page.evaluate("async url => (await fetch(url, {method: 'POST'})).status", self.url + path)

    def fits_a_phone(self):
        self.page.set_viewport_size(PHONE)
        fits = not scrolls_sideways(self.page)
        self.page.set_viewport_size(DESKTOP)
        return fits

    def _note_error(self, message):
        # The browser logs every status of 400 or more, which the tests check for themselves.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            self.faults.append(message.text)
