import re
from pathlib import Path

import layoutgen

PAGE = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), {})
    assert sorted(path.name for path in Path("outputs").iterdir()) == [
        "ring",
        "ring-2",
        "ring-4",
        "ring-sweep",
        "ring-yield",
    ]


def test_every_public_name_is_on_the_page():
    assert [name for name in layoutgen.__all__ if f"`{name}" not in PAGE] == []
