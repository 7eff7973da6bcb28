"""Pictures as data inside a page. In an <img>, even an SVG runs nothing and loads nothing."""

import base64
import io
import os
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes
from xml.etree import ElementTree

from PIL import Image

Bundle = Mapping[str, str]  # from a media type to data, as a notebook stores it

KINDS = ["image/png", "image/jpeg", "image/gif", "image/webp", "image/svg+xml"]
LARGEST = 20_000_000  # bytes


def from_bundle(bundle: Bundle) -> str:
    """Return a data URL for the picture in an output or an attachment, or raise ValueError."""
    for kind in KINDS:
        if kind in bundle:
            stored = bundle[kind]
            is_xml = stored.lstrip().startswith("<")
            return _data_url(stored.strip().encode() if is_xml else base64.b64decode(stored))
    raise ValueError("it is not a picture")


def from_address(address: str, folder: Path | None, attachments: Mapping[str, Bundle]) -> str:
    """Return a data URL for the `src` of a picture, or raise ValueError with the reason."""
    if address.startswith("data:"):
        header, _, data = address.partition(",")
        content = unquote_to_bytes(data)
        return _data_url(base64.b64decode(content) if header.endswith(";base64") else content)
    if address.startswith("attachment:"):
        name = address.removeprefix("attachment:")
        bundle = attachments.get(name) or attachments.get(unquote(name))
        if not bundle:
            raise ValueError("the cell has no such attachment")
        return from_bundle(bundle)
    if "://" in address or address.startswith("//"):
        raise ValueError("this page loads nothing from the network")
    if folder is None:
        raise ValueError("no files are read for this page")
    return _data_url(_read_inside(folder.resolve(), unquote(address)))


def _read_inside(folder: Path, name: str) -> bytes:
    path = Path(os.path.normpath(folder / name))
    try:
        # By name first, since on Windows merely resolving a path can reach another machine.
        if not (path.is_relative_to(folder) and path.resolve().is_relative_to(folder)):
            raise ValueError("it is outside the notebook's folder")
        if not path.is_file():
            raise ValueError("there is no such file")
        if path.stat().st_size > LARGEST:
            raise ValueError(f"it is larger than {LARGEST // 10**6} MB")
        return path.read_bytes()
    except (OSError, RuntimeError):  # RuntimeError is a loop of links
        raise ValueError("the file cannot be read") from None


def _data_url(content: bytes) -> str:
    return f"data:{_kind(content)};base64,{base64.b64encode(content).decode()}"


def _kind(content: bytes) -> str:
    """Tell the media type from the content, since a name proves nothing."""
    formats = ["PNG", "JPEG", "GIF", "WEBP", "BMP"]
    try:
        with Image.open(io.BytesIO(content), formats=formats) as image:
            return "image/jpeg" if image.format == "MPO" else Image.MIME[str(image.format)]
    except Image.DecompressionBombError:
        raise ValueError("it has too many pixels") from None
    except OSError:
        if _is_svg(content):
            return "image/svg+xml"
        raise ValueError("it is not a PNG, JPEG, GIF, WebP, BMP or SVG picture") from None


def _is_svg(content: bytes) -> bool:
    try:
        return ElementTree.fromstring(content).tag == "{http://www.w3.org/2000/svg}svg"
    except (ElementTree.ParseError, LookupError):  # LookupError is an unknown encoding
        return False
