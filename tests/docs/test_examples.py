"""The manual's examples, run as a reader would: page by page, beside a fresh demo ledger."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob("README*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
# The walkthroughs and the Japanese pages have tests of their own, which also read the output.
RUN_HERE = [
    page for page in PAGES if page.parent.name not in ("walkthroughs", "ja") and page.name != "README.ja.md"
]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
PLAIN_COMMAND = re.compile(r"kijun [^|<>$&;#*]*")
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("KIJUN_")} | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    "KIJUN_ACTOR": "reader",
}


def as_script(page):
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            yield f"cat > {title} <<'END_OF_FILE'\n{text}END_OF_FILE"
        elif language == "python":
            yield f"python - <<'END_OF_FILE'\n{text}END_OF_FILE"
        elif language == "console":
            yield from (line[2:] for line in text.replace("\\\n", " ").splitlines() if line.startswith("$ "))


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    subprocess.run(
        [sys.executable, "-m", "kijun", "demo"], cwd=folder, env=ENVIRONMENT, check=True, capture_output=True
    )
    return folder / "kijun.db"


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples are written for bash")
@pytest.mark.parametrize(
    "page", [page for page in RUN_HERE if any(as_script(page))], ids=lambda page: page.name
)
def test_a_pages_examples_run(page, demo, kijun, tmp_path, monkeypatch):
    shutil.copy(demo, tmp_path)
    monkeypatch.setenv("PATH", ENVIRONMENT["PATH"])

    for step in as_script(page):
        if step.startswith("export "):
            for setting in step.split()[1:]:
                monkeypatch.setenv(*setting.split("="))
        elif PLAIN_COMMAND.fullmatch(step) and page.name != "README.md":
            kijun(step.removeprefix("kijun "))  # in this process, since starting one costs half a second
        else:
            done = subprocess.run(["bash", "-exc", step], capture_output=True, encoding="utf-8")
            assert done.returncode == 0, done.stderr[-2000:]
