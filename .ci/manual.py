"""Build the manual into the folder named. A warning fails it, and so does any use of a network."""

import re
import sys
from pathlib import Path

from sphinx.cmd.build import build_main

DOCS = Path(__file__).parents[1] / "docs"
REMOTE_ASSET = re.compile(r"""(?:\bsrc=|<link [^>]*href=|url\(|@import )["']?(?:https?:)?//\S+""")


def refuse_the_network(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise SystemExit(f"The build tried to reach a network: {arguments}")


if __name__ == "__main__":
    site = Path(sys.argv[1])
    sys.addaudithook(refuse_the_network)
    if status := build_main(["--quiet", "--fail-on-warning", "--fresh-env", str(DOCS), str(site)]):
        sys.exit(status)
    for path in [*site.rglob("*.html"), *site.rglob("*.css")]:
        if asset := REMOTE_ASSET.search(path.read_text(encoding="utf-8")):
            sys.exit(f"{path} loads something from a network: {asset[0]}")
