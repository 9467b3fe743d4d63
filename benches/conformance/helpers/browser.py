"""Opens reports in headless Chromium."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from playwright.sync_api import Browser, Dialog, Page, sync_playwright

from . import needs

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@dataclass
class Visit:
    """A loaded page, and whatever it did besides showing itself."""

    page: Page
    requests: list[str] = field(default_factory=list)
    complaints: list[str] = field(default_factory=list)


@contextmanager
def chromium() -> Iterator[Browser]:
    program = needs.peer("chromium")
    # Chromium will not start as root inside its sandbox. Everyone else keeps it.
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS, chromium_sandbox=not is_root)


def visit(browser: Browser, report: Path, width: int = 1280) -> Visit:
    seen = Visit(browser.new_page(viewport={"width": width, "height": 900}, offline=True))

    def dismiss(dialog: Dialog) -> None:
        seen.complaints.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    seen.page.on("request", lambda request: seen.requests.append(request.url))
    seen.page.on("pageerror", lambda error: seen.complaints.append(error.message))
    seen.page.on("console", lambda message: seen.complaints.append(message.text))
    seen.page.on("dialog", dismiss)
    seen.page.goto(report.as_uri())
    return seen
