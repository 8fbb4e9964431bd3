"""The pages under docs/, made ready to be shown inside the dashboard."""

import base64
import mimetypes
import re
from functools import cache
from pathlib import Path

FIRST_TOPIC = "user-guide"
# Addresses that earlier releases had.
MOVED = {f"{kind}-warnings": "warnings" for kind in ("plan", "record", "review", "robustness")}
PRACTICE = "<!-- The dashboard shows the practice box here. -->"

_ROOT = Path(__file__).parents[3]
_CODE_OR_LINK = re.compile(
    r"```.*?```|`[^`\n]*`|(?P<image>!?)\[(?P<text>[^\[\]]*)\]\((?P<target>[^)\s]+)\)", re.DOTALL
)


@cache
def sources() -> dict[str, Path]:
    """Each topic's file."""
    pages = {path.stem: path for path in sorted((_ROOT / "docs").glob("*.md"))}
    return pages | {"readme": _ROOT / "README.md"}


@cache
def contents() -> dict[str, dict[str, str]]:
    """The topics and titles of the README's tables, in their order and under their headings."""
    parts = {}
    for section in sources()["readme"].read_text("utf-8").split("\n## "):
        if rows := re.findall(r"^\| \[(.+?)\]\(docs/([\w-]+)\.md\)", section, re.MULTILINE):
            parts[section.partition("\n")[0]] = {topic: title for title, topic in rows}
    return parts


def link(text: str, topic: str) -> str:
    return f"[{text}](guide?topic={topic})"


def _rewritten(match: re.Match[str], source: Path) -> str:
    if match["target"] is None or ("://" in match["target"] and not match["image"]):
        return match[0]
    name, mark, section = match["target"].partition("#")
    path = (source.parent / name).resolve() if name else source.resolve()
    if match["image"] and path.is_file():
        content = base64.b64encode(path.read_bytes()).decode()
        return f"![{match['text']}](data:{mimetypes.guess_type(path)[0]};base64,{content})"
    for topic, file in sources().items():
        if file.resolve() == path:
            return link(match["text"], topic + mark + section)
    return match["text"]  # A file that only the source tree has.


@cache
def markdown(topic: str) -> str:
    """A topic's text, with its pictures inside it and its links leading to the Guide page."""
    source = sources()[topic]
    return _CODE_OR_LINK.sub(lambda match: _rewritten(match, source), source.read_text("utf-8"))
