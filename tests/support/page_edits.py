"""Random edits to the text of a page, most of which look harmless. Nothing here imports the package.

An edit takes the text, a random generator and the graph, and returns the new text.
"""

import re

from support.shared_data import ROOT


def page_text(name):
    return (ROOT / "models" / f"{name}.py").read_text("utf-8")


def run_text(text):
    names = {"__name__": "copy"}
    exec(text, names)
    return names["model"]


def _rule(text, rng):
    """The arguments and the last line of one of the page's rules."""
    return rng.choice(
        list(
            re.finditer(
                r"^@model.Constraint\(.*\ndef \w+\(m, (.*)\):\n(?:    .*\n)*?    return (.*)", text, re.M
            )
        )
    )


def _sometimes(rule, rng, graph):
    """A condition that holds for few of a rule's rows, and often for no row of a single edge."""
    u, v = rng.sample(list(graph), 2)
    conditions = [f"{{i, j}} == {{{u!r}, {v!r}}}", f"j == {v!r}"]
    if "n" in rule[1].split(", "):
        conditions += ["n == 2", "len(P) > 2", f"{u!r} in P[1:-1]", f"len(P) > 2 and i == {u!r}"]
    return rng.choice(conditions)


def _with_row(text, rule, row):
    return text[: rule.start(2)] + row + text[rule.end(2) :]


def skip_rows(text, rng, graph):
    rule = _rule(text, rng)
    return _with_row(text, rule, f"pyo.Constraint.Skip if {_sometimes(rule, rng, graph)} else ({rule[2]})")


def change_coefficient(text, rng, graph):
    rule = _rule(text, rng)
    term = rng.choice(list(re.finditer(r"m\.[xy]\[", rule[2])))
    factor = f"({rng.choice([0, 0.5, 0.9, 2])} if {_sometimes(rule, rng, graph)} else 1) * "
    return _with_row(text, rule, rule[2][: term.start()] + factor + rule[2][term.start() :])


def change_side(text, rng, graph):
    rule = _rule(text, rng)
    shift = f" ({rng.choice([-1, -0.25, 0.25])} if {_sometimes(rule, rng, graph)} else 0) +"
    end = re.search(r"(\]|\)) [<>=]=", rule[2]).end()
    return _with_row(text, rule, rule[2][:end] + shift + rule[2][end:])


def change_path(text, rng, graph):
    return text.replace(" in P)", f" in P[{rng.choice(['1:', ':-1', '1:-1', ':2', ':3', '::-1'])}])")


def change_index_set(text, rng, graph):
    name = rng.choice(re.findall(r"@model.Constraint\(model.(\w+)", text))
    kept = rng.choice([f"key[0] != {rng.choice(list(graph))!r}", "key[-1] != 2", "True"])
    subset = f"FEWER{len(text)}"
    declared = (
        f"model.{subset} = pyo.Set(dimen=None, initialize=lambda m: [key for key in m.{name} if {kept}])\n"
    )
    return text.replace(f"@model.Constraint(model.{name}", f"{declared}@model.Constraint(model.{subset}", 1)


def change_bound(text, rng, graph):
    bounds = rng.choice(["(0, None)", "(0, 0.5)", "(0.25, None)", "(-1, None)", "(0, 0)"])
    chosen = f"bounds=lambda m, *key: {bounds} if key[1] == {rng.choice(list(graph))!r} else (0, None), doc"
    return re.sub(r"bounds=.*, doc", lambda _: chosen, text)


def change_weight(text, rng, graph):
    factor = f"({rng.choice([0, 0.5, 3, -1])} if j == {rng.choice(list(graph))!r} else 1) * "
    return text.replace("m.weight[i, j]", factor + "m.weight[i, j]")


def keep_chords(text, rng, graph):
    return text.replace("chordless=True", "chordless=False")


def _action(text, *lines):
    return (
        text
        + f"\n@model.BuildAction()\ndef action{len(text)}(m):\n"
        + "".join(f"    {line}\n" for line in lines)
    )


def drop_rows_later(text, rng, graph):
    family = "path" if "add_paths" in text else "first_end"
    rows = rng.choice(["m.component_data_objects(pyo.Constraint)", f"m.{family}.values()"])
    return _action(text, f"for row in list({rows})[{rng.randrange(12)}::9]:", "    row.deactivate()")


def _one_of(name, rng):
    return f"list(m.{name}.values())[{rng.randrange(30)} % len(m.{name})]"


def fix_a_variable(text, rng, graph):
    name, value = rng.choice([("x", 0), ("x", 1), ("y", 0)])
    return _action(text, f"{_one_of(name, rng)}.fix({value})")


def add_row(text, rng, graph):
    x, y = (_one_of(name, rng) for name in "xy")
    row = rng.choice(
        [f"{x} + list(m.x.values())[0] <= 1"] * 3 + [f"{x} >= 1", f"{y} <= {x}", f"{y} + {x} >= 0.5"]
    )
    return text + f"\nmodel.added{len(text)} = pyo.Constraint(rule=lambda m: {row})\n"


def add_rows_on_paths(text, rng, graph):
    row = "sum(m.x[r] for r in m.P[key]) <= 1 if len(m.P[key]) > 2 else pyo.Constraint.Skip"
    rule = f"lambda m, *key: {row}"
    return text + f"\nmodel.added{len(text)} = pyo.Constraint(model.PATHS, rule={rule})\n" * (
        "add_paths" in text
    )


OF_TEXT = [
    skip_rows,
    change_coefficient,
    change_side,
    change_path,
    change_index_set,
    change_bound,
    change_weight,
    keep_chords,
    drop_rows_later,
    fix_a_variable,
    add_row,
    add_rows_on_paths,
]
