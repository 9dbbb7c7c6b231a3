"""Whether a link is open, closed or, for a valve, active: at the start, and under the controls and rules."""

from collections.abc import Iterator, Mapping

from .demands import Patterns
from .sections import Line, Sections

OPEN, CLOSED, ACTIVE = "open", "closed", "active"
NO_FLOW = "no flow"  # A flow-control valve that is set to 0. It does not limit a flow in reverse.


def link_states(sections: Sections, kinds: Mapping[str, str], patterns: Patterns) -> dict[str, list[str]]:
    """By link: its first state, and then any that it may be put in. `kinds` has pipe, pump or valve."""
    first = {link: ACTIVE if kind == "valve" else OPEN for link, kind in kinds.items()}
    first |= {line.words[0]: CLOSED for line in sections["PIPES"] if pipe_status(line) == "CLOSED"}
    # A positional valve's setting is how far it is open, so 0 shuts it, as it stops a pump.
    limiting = [line for line in sections["VALVES"] if line.keyword(4, "PCV", "FCV") and len(line.words) > 5]
    kinds = {**kinds, **{line.words[0]: line.keyword(4, "PCV", "FCV") or "" for line in limiting}}
    first |= {line.words[0]: _state(line, 5, kinds[line.words[0]]) for line in limiting}
    speeds: dict[str, list[float]] = {}
    for line in sections["PUMPS"]:
        for at in range(3, len(line.words) - 1, 2):
            if line.keyword(at, "SPEE") and line.value(at + 1, "the speed") == 0:
                first[line.words[0]] = CLOSED
            elif line.keyword(at, "PATT"):
                speeds[line.words[0]] = patterns[line.known(at + 1, patterns, "pattern")]
    for line in sections["STATUS"]:
        links = _id_range(line, kinds) if len(line.words) > 2 else [line.known(0, kinds, "link")]
        first |= {link: _state(line, max(len(line.words) - 1, 1), kinds[link]) for link in links}
    states = {link: [state] for link, state in first.items()}
    for pump, factors in speeds.items():  # A pattern of speeds overrules the first state.
        states[pump] = [OPEN if speed > 0 else CLOSED for speed in factors]
    for line, link_at, at in _actions(sections):
        if len(line.words) > at and (link := line.words[link_at]) in kinds:
            states[link].append(_state(line, at, kinds[link]))
    return states


def pipe_status(line: Line) -> str | None:
    """It follows the minor loss, which may be left out."""
    status = line.keyword(-1, "OPEN", "CLOSED", "CV") if len(line.words) > 6 else None
    if status is None and len(line.words) > 7:
        raise line.error(f"a pipe's status is {line.words[7][:40]!r}. Write OPEN, CLOSED or CV.")
    if status is None and len(line.words) > 6:
        line.value(6, "the minor loss")
    return status


def _state(line: Line, at: int, kind: str) -> str:
    """From a status, or from a setting: a pump's speed, or the pressure or flow at which a valve acts."""
    if status := line.keyword(at, "OPEN", "CLOSED", "ACTIVE"):
        return status.lower()
    setting = line.value(at, "the status or setting")
    if setting <= 0 and kind != "valve":
        return NO_FLOW if kind == "FCV" else CLOSED
    return OPEN if kind in ("pipe", "pump") else ACTIVE


def _id_range(line: Line, links: Mapping[str, str]) -> list[str]:
    """`first last status` is for all the links between, by number if both are numbers."""
    first, last = line.words[:2]
    if first.isdecimal() and last.isdecimal():
        return [link for link in links if link.isdecimal() and int(first) <= int(link) <= int(last)]
    return [link for link in links if first <= link <= last]


def _actions(sections: Sections) -> Iterator[tuple[Line, int, int]]:
    """Each line that sets a link, with the positions of its id and of the status or setting.

    A control is `LINK id status ...`, and a rule's action `THEN LINK id STATUS IS status`.
    """
    yield from ((line, 1, 2) for line in sections["CONTROLS"] if not line.keyword(-1, "DISABLED"))
    rules: list[list[Line]] = [[]]
    for line in sections["RULES"]:
        rules += [[]] if line.keyword(0, "RULE") else []
        rules[-1].append(line)
    for rule in rules:
        if not any(line.keyword(0, "DISABLED") for line in rule):
            start = next((at for at, line in enumerate(rule) if line.keyword(0, "THEN")), len(rule))
            yield from ((line, 2, 5) for line in rule[start:])
