"""Who is cut off by closing pipes, beside WNTR's pressure-driven simulation of the same closures."""

import gzip
import random
from typing import NamedTuple

import wntr

import pyomo_dcndp as dcndp

TRICKLE = 1e-6  # Cubic metres a second. EPANET models a closed pipe as a very narrow one.


class Closure(NamedTuple):
    pipes: list
    cut_off: set  # The junctions with a demand that have no path from a source.
    dry: set  # Those that get no water at the start of the simulation.


def compared(path, folder, closures):
    """Each closure is of one to three random pipes. In every other one, the first is a pipe that matters."""
    plain = folder / "network.inp"
    plain.write_bytes(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())
    problem = dcndp.read(
        plain, facilities="supply", population="demand", delete="edges", candidates="kind=pipe"
    )
    pipes = [edge[2] for edge in problem.options()["candidates"]]
    rng = random.Random(path.name)
    for number in range(closures):
        while not _cut_off(problem, closed := rng.sample(pipes, rng.randint(1, 3))) and number % 2 == 0:
            pass
        yield Closure(closed, _cut_off(problem, closed), _simulated(plain, closed))


def _cut_off(problem, closed):
    return {str(loss.node) for loss in dcndp.losses(dcndp.evaluate(problem, closed)) if loss.cut_off}


def _simulated(path, closed):
    model = wntr.network.WaterNetworkModel(str(path))
    model.options.time.duration = 0
    model.options.quality.parameter = "NONE"
    model.options.hydraulic.demand_model = "PDD"
    model.options.hydraulic.minimum_pressure, model.options.hydraulic.required_pressure = 0, 14
    for name, control in list(model.controls()):
        if any(action.target()[0].name in closed for action in control.actions()):
            model.remove_control(name)
    for pipe in map(model.get_link, closed):
        pipe.check_valve, pipe.initial_status = False, wntr.network.LinkStatus.Closed
    model.reset_initial_values()
    wanted = wntr.metrics.expected_demand(model).iloc[0]
    if wanted.min() < 0:  # EPANET would force an inflow through a closed pipe, at any pressure.
        results = wntr.sim.WNTRSimulator(model).run_sim(convergence_error=True)
    else:
        results = wntr.sim.EpanetSimulator(model).run_sim(str(path.with_name("run")), convergence_error=True)
    got = results.node["demand"].iloc[0]
    takers = (name for name in model.junction_name_list if wanted[name] >= 0)
    return {name for name in takers if got[name] <= min(TRICKLE, wanted[name] / 2)}
