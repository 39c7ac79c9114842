"""Reading reports back, by other programs than those that wrote them."""

import html
import os
import re
import shutil
import subprocess

import pytest


def text_of(path):
    page = re.sub(r"</?code>", "", path.read_text())
    return " ".join(html.unescape(re.sub(r"<style>.*</style>|<[^>]+>", " ", page, flags=re.DOTALL)).split())


def pdf_text(path, *options):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext (poppler-utils) is not installed")
    return subprocess.run(["pdftotext", *options, path, "-"], capture_output=True, text=True, check=True).stdout


def browser(profile, *arguments):
    """What headless Chromium prints."""
    if not shutil.which("chromium"):
        pytest.skip("chromium is not installed")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--disable-component-update"]
    flags += [f"--user-data-dir={profile}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
    return subprocess.run(["chromium", *flags, *arguments], capture_output=True, text=True, check=True, timeout=240)
