"""The pages of the manual, and a way to run their examples.

A page's blocks run in order, in one folder that starts with copies of `examples/`, `models/` and the like.

- In a `pycon` block, each statement must print what is shown.
- In a `python` block, each `print` must give the text of the comment beside it.
- In a `console` block, each `$ dcndp` command must print what is shown, apart from its `Method` line.
- In a `bash` block, each `dcndp` or `pyomo` command must succeed.

A comment on the line above a block changes that:

- `<!-- save as: roads.csv -->` writes the block to that file, for the blocks below it.
- `<!-- numbers vary -->` compares the words alone, and `<!-- output varies -->` compares nothing.
- `<!-- needs data -->` runs it, by itself, among the published files in DCNDP_DATA.
- `<!-- not run: REASON -->` only checks that the commands and their options exist.
"""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from support.analyst import command
from support.shared_data import ROOT

DOCS = ROOT / "docs"
PAGES = {
    page.relative_to(ROOT).as_posix().removeprefix("docs/"): page
    for page in [
        *sorted(ROOT.glob("*.md")),
        *sorted(DOCS.glob("*.md")),
        *sorted(DOCS.glob("formulations/*.md")),
    ]
}
_MARKS = ("", "save as", "numbers vary", "output varies", "needs data", "not run")
# Commands that install, serve or measure are not examples of the product.
_OTHER_PROGRAMS = ("pip", "python", "python3", "bash", "pytest", "jupyter", "dask", "sphinx-build", "cd", ".")


class Block(NamedTuple):
    mark: str
    detail: str
    kind: str
    text: str


def blocks_of(page):
    pattern = r"^(?:<!-- ([^:\n]*?)(?:: ([^\n]*))? -->\n+)?```(\S*)[^\n]*\n(.*?)^```$"
    blocks = [Block(*found) for found in re.findall(pattern, PAGES[page].read_text("utf-8"), re.S | re.M)]
    assert [block.mark for block in blocks if block.mark not in _MARKS] == []
    return blocks


def commands_of(block):
    """The words of each command, with the output that is shown for it, or None if the block shows none."""
    text = block.text.replace("\\\n", "")
    if block.kind == "console":
        typed = [part.partition("\n")[::2] for part in re.split(r"^\$ ", text, flags=re.M)[1:]]
    else:
        typed = [(line, None) for line in text.splitlines() if block.kind == "bash"]
    split = [(shlex.split(part, comments=True), shown) for line, shown in typed for part in line.split("&&")]
    return [(words, shown) for words, shown in split if words]


def run_block(block, names, capfd):
    if block.mark == "save as":
        Path(block.detail).write_text(block.text, "utf-8")
    elif block.kind == "pycon":
        session, report = doctest.DocTestParser().get_doctest(block.text, names, "block", None, 0), []
        failed, attempted = doctest.DocTestRunner().run(session, out=report.append, clear_globs=False)
        assert attempted and not failed, "".join(report)
        names.update(session.globs)
    elif block.kind == "python":
        capfd.readouterr()
        exec(block.text, names)
        printed = capfd.readouterr().out
        assert printed.splitlines() == re.findall(r"print\(.*  # (.*)", block.text), printed
    for words, shown in commands_of(block):
        if words[0] == "dcndp":
            _run_command(words[1:], None if block.mark == "output varies" else shown, block.mark, capfd)
        elif words[0] == "pyomo":
            subprocess.run([sys.executable, "-m", "pyomo.scripting.pyomo_main", *words[1:]], check=True)
        else:
            assert words[0] in _OTHER_PROGRAMS, words


def _run_command(words, shown, mark, capfd):
    capfd.readouterr()
    status, out, err = command(capfd, *words)
    if shown is not None and shown.startswith("Error: "):
        assert (status, err) == (2, shown), err
        return
    written = re.findall(r"^Wrote (.*)", err, re.M)
    assert status == 0, err
    assert all(Path(path).stat().st_size for path in written)
    if shown is not None:
        printed = out + "".join(f"Wrote {path}\n" for path in written)
        vary = mark == "numbers vary"
        assert comparable(printed, vary) == comparable(shown, vary), f"{shlex.join(words)} prints:\n{printed}"


def comparable(output, numbers_vary=False):
    """Without the line that names the solver and the time."""
    lines = [line for line in output.splitlines() if not line.startswith("Method")]
    return [re.sub(r"\d[\d.]*", "0", line).split() for line in lines] if numbers_vary else lines
