"""`dcndp instances`, `generate`, `batch` and `reproduce`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError, one_of
from .options import Json
from .output import printable, say, say_json, say_table

if TYPE_CHECKING:
    from ..experiments.batch.execution import Step
    from ..experiments.instances.entries import Entry

_UNFINISHED = 130  # What a shell reports after Ctrl-C.

Workers = Annotated[
    int | None,
    typer.Option(
        help="How many runs to do at once. The default is 1, or on a cluster its number of threads."
    ),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Retry = Annotated[bool, typer.Option("--retry", help="Repeat the runs that ended without a result.")]
Format = Annotated[str, typer.Option(help="Print the table as markdown, csv or latex.")]


def instances(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Describe this graph in full.")] = None,
    fetch: Annotated[
        bool, typer.Option("--fetch", help="Download the named graph now, or all of them if none is named.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List the benchmark graphs that can be given as GRAPH, with credit, terms and published values."""
    from ..experiments.instances.catalogue import load_instance
    from ..experiments.instances.entries import entries, entry

    chosen = list(entries().values()) if name is None else [entry(name)]
    for known in chosen if fetch else ():
        if known.address or name:
            load_instance(known.name)
    facts = [_facts(known) for known in chosen]
    if as_json:
        say_json(facts if name is None else facts[0])
    elif name is None:
        rows = (
            [*(one[key] for key in ("name", "nodes", "edges")), *map(_yes, (one["lengths"], one["at_hand"]))]
            + [len(one["published"]) or "", one["about"]]
            for one in facts
        )
        say_table([["Name", "Nodes", "Edges", "Lengths", "At hand", "Results", "About"], *rows])
        say("\n`dcndp instances NAME` gives the credit, the terms and the published results.")
    else:
        _describe(facts[0])


def _yes(flag: bool) -> str:
    return "yes" if flag else "no"


def _facts(known: "Entry") -> dict[str, Any]:
    from ..experiments.instances.catalogue import at_hand
    from ..experiments.published.values import published

    about = ("name", "about", "nodes", "edges", "lengths", "costs", "credit", "terms")
    names = (*about, "address", "member", "sha256", "source")
    results = [vars(figure) for figure in published() if figure.graph == known.name]
    return {name: getattr(known, name) for name in names} | {"at_hand": at_hand(known), "published": results}


def _describe(facts: dict[str, Any]) -> None:
    lengths = ", with lengths (--length weight)" if facts["lengths"] else ""
    costs = ", with node costs (--costs cost)" if facts["costs"] else ""
    origin = [("Source", facts["source"])]
    if facts["address"]:
        member = f" ({facts['member']})" if facts["member"] else ""
        origin = [("Address", facts["address"] + member), ("SHA-256", facts["sha256"])]
    say_table(
        [
            ("Name", facts["name"]),
            ("About", facts["about"]),
            ("Size", f"{facts['nodes']} nodes, {facts['edges']} edges{lengths}{costs}"),
            ("Credit", facts["credit"]),
            ("Terms", facts["terms"]),
            *origin,
            ("At hand", _yes(facts["at_hand"])),
        ]
    )
    rows = [
        [
            *(result[key] for key in ("table", "objective", "cutoff", "budget")),
            result["value"] or f"{result['percent']}%",
            "suspect" if result["suspect"] else _yes(result["proven"]),
            result["by"],
            result["note"],
        ]
        for result in facts["published"]
    ]
    if rows:
        say("")
        say_table([["Table", "Objective", "Cut-off", "Budget", "Published", "Proven", "By", ""], *rows])


def generate(
    family: Annotated[
        str, typer.Argument(metavar="FAMILY", help="The family: ba1, ba2, er1, er2, gnm1, gnm2 or gnm3.")
    ],
    out: Annotated[
        Path, typer.Argument(metavar="OUT", help="The file to write. Its suffix chooses the format.")
    ],
    seed: Annotated[int, typer.Option(help="The same seed gives the same graph.")] = 0,
    nodes: Annotated[
        int | None, typer.Option(help="Give the graph this many nodes, with about the same mean degree.")
    ] = None,
) -> None:
    """Write a random graph from one of the families in Alozie's thesis.

    Example: dcndp generate ba1 graph.edges --seed 7
    """
    from ..experiments.instances.families import random_graph
    from ..io.writers import write_graph

    graph = random_graph(family, seed, nodes=nodes)
    write_graph(graph, out)
    say(f"Wrote {out}: {len(graph)} nodes, {graph.size()} edges.")


def batch(
    plan: Annotated[
        Path,
        typer.Argument(
            metavar="PLAN",
            help="A TOML file that lists the runs. Give a batch's folder instead to print its table.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", help="Where to keep the batch. For NAME.toml, the default is NAME-results."
        ),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    retry: Retry = False,
    format: Format = "markdown",
    columns: Annotated[
        str | None,
        typer.Option(
            metavar="NAMES", help="The columns to show, such as seconds,nodes,cuts,variables,rows,lp_bound."
        ),
    ] = None,
    by_method: Annotated[
        bool,
        typer.Option("--by-method", help="Show one row for each problem, with the methods side by side."),
    ] = False,
    as_json: Json = False,
) -> None:
    """Solve every combination of the graphs, budgets, methods, solvers and seeds in a plan.

    If the batch is stopped, the same command resumes it.

    Example: dcndp batch plan.toml --workers 2
    """
    from ..experiments.batch.running import run_batch
    from ..experiments.batch.tables import checked_columns

    _check_format(format, as_json)
    chosen = None if columns is None else checked_columns(columns)
    if as_json and (chosen or by_method):
        raise InputError("--json prints every field of every run. Leave out --columns and --by-method.")
    state = run_batch(plan, out, workers=workers, scheduler=scheduler, retry=retry, progress=_report)
    if as_json:
        say_json(state.to_dict())
    else:
        table = state.table(format, columns=chosen, by_method=by_method)
        say((table + (f"\n{state.summary()}" if format == "markdown" else "")).rstrip("\n"))
    if "lp_bound" in (chosen or ()) and all(row["lp_bound"] is None for row in state.rows):
        _remark("No run has an LP bound. A formulation gets one with `lp_bound = true` in the plan.")
    if plan.is_dir():
        return
    if not state.complete:
        _remark(f"Stopped. The finished runs are in {state.folder}. Run the same command to go on.")
        raise typer.Exit(_UNFINISHED)
    _remark(f"The runs, tables and profiles are in {state.folder}.")


def reproduce(
    table: Annotated[
        str,
        typer.Argument(
            metavar="TABLE",
            help="A table of Alozie's thesis (3.3 to 3.7, 4.4 to 4.7, 5.1 to 5.3), one of its figures "
            "(figure-3.2 to figure-3.4, figure-4.1 to figure-4.6), or a table of other authors "
            "(salemi-buchanan, classical, classical-costs).",
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Keep the runs here, and resume from them.")
    ] = None,
    instance: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Solve only this graph, or this family of graphs. Repeatable."),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(help="Use this method throughout. Give thesis for the methods that the thesis used."),
    ] = None,
    solver: Annotated[
        str, typer.Option(help="The solver: scip, highs, gurobi, cplex, or another that Pyomo knows.")
    ] = "auto",
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="The time allowed for each run.")
    ] = 120,
    seeds: Annotated[int, typer.Option(help="A heuristic's figure is the best of this many runs.")] = 10,
    workers: Workers = None,
    scheduler: Scheduler = None,
    retry: Retry = False,
    format: Format = "markdown",
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the figure, or a table's times and gaps.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Solve a published table or figure again, and show our values beside the printed ones.

    Example: dcndp reproduce 3.3 --instance karate
    """
    from ..experiments.published import reproduction
    from ..io.destinations import PLOT_SUFFIXES, checked_suffix

    _check_format(format, as_json)
    if plot is not None:
        checked_suffix(plot, PLOT_SUFFIXES)
    found = reproduction.reproduce(
        table,
        out,
        instances=instance,
        method=method,
        solver=solver,
        time_limit=time_limit,
        seeds=seeds,
        workers=workers,
        scheduler=scheduler,
        retry=retry,
        progress=_report,
    )
    if as_json:
        say_json(found.to_dict())
    else:
        say(found if format == "markdown" else found.table(format).rstrip("\n"))
    if plot is not None:
        found.plot(plot)
        _remark(f"Wrote {plot}")
    if not found.complete:
        _remark(
            "Stopped. "
            + (
                "Run the same command to go on."
                if out
                else "To be able to resume next time, give --out FOLDER."
            )
        )
        raise typer.Exit(_UNFINISHED)


def _check_format(format: str, as_json: bool) -> None:
    from ..experiments.batch.markup import SUFFIXES

    if one_of(format, SUFFIXES, "table format") != "markdown" and as_json:
        raise InputError("--json and --format both say what to print. Give one.")


def _report(step: "Step") -> None:
    from ..result import number_text

    run = step.run
    budget = "" if run["budget"] is None else f", budget {run['budget']}"
    solver = "" if run["solver"] in (None, "auto") else f" on {run['solver']}"
    what = f"{run['instance']}{budget}, {run['method']}{solver}, seed {run['seed']}"
    detail = run["message"] or f"{number_text(run['objective'])} in {run['seconds']:.2f} s"
    _remark(f"[{step.done}/{step.total}] {what}: {run['status']}, {detail}")


def _remark(text: str) -> None:
    print(printable(text, sys.stderr), file=sys.stderr, flush=True)


COMMANDS = (instances, generate, batch, reproduce)
