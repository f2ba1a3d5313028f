"""Style sheets for the pages and the report, with the font inside them so that nothing is fetched."""

from __future__ import annotations

import base64
from functools import cache
from pathlib import Path

ASSETS = Path(__file__).parent / "assets"


@cache
def font() -> str:
    data = base64.b64encode((ASSETS / "Vazirmatn.woff2").read_bytes()).decode()
    source = f'url(data:font/woff2;base64,{data}) format("woff2")'
    return f"<style>@font-face {{ font-family: Vazirmatn; font-weight: 100 900; src: {source}; }}</style>"


@cache
def sheets(*names: str) -> str:
    return f"<style>{''.join((ASSETS / f'{name}.css').read_text(encoding='utf-8') for name in names)}</style>"
