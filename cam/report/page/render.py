"""A report as one HTML file that needs nothing else."""

from html import escape

from cam.report.page.model import Page


def report_html(page: Page) -> str:
    head = '<meta charset="utf-8"><meta name="generator" content="Chipload">'
    return f"<!doctype html>{head}<title>{escape(page.title)}</title>{escape(page.verdict_text)}\n"
