"""What a way's tags mean to a driver, a cyclist and a walker, after the OpenStreetMap wiki."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

Tags = Mapping[str, str]
NETWORKS = ("drive", "bike", "walk")
# In km/h, by `highway` and then by network. A class with no speed is closed to that network by default.
SPEEDS: dict[str, tuple[float | None, ...]] = {
    "motorway": (100, None, None),
    "motorway_link": (60, None, None),
    "trunk": (80, 15, 5),
    "trunk_link": (50, 15, 5),
    "primary": (60, 15, 5),
    "primary_link": (40, 15, 5),
    "secondary": (50, 15, 5),
    "secondary_link": (40, 15, 5),
    "tertiary": (40, 15, 5),
    "tertiary_link": (30, 15, 5),
    "unclassified": (30, 15, 5),
    "road": (30, 15, 5),
    "residential": (30, 15, 5),
    "service": (15, 15, 5),
    "living_street": (10, 10, 5),
    "track": (None, 10, 5),
    "path": (None, 10, 5),
    "cycleway": (None, 15, None),
    "busway": (None, None, None),
    "bridleway": (None, None, None),
    "pedestrian": (None, None, 5),
    "footway": (None, None, 5),
    "corridor": (None, None, 5),
    "platform": (None, None, 5),
    "steps": (None, None, 2),
    "elevator": (None, None, 2),
    "ferry": (15, 15, 15),
}
SLOWEST = {"drive": 10.0, "bike": 10.0, "walk": 5.0}  # Where a tag opens a class that has no speed.

# The keys of Key:access that bear on each network, the most specific first. `access` itself comes last.
_MODES = {
    "drive": ("motorcar", "motor_vehicle", "vehicle"),
    "bike": ("bicycle", "vehicle"),
    "walk": ("foot",),
}
_RULING_KEYS = tuple(
    "highway route ferry area access motor vehicle bicycle foot oneway junction cycleway maxspeed service "
    "smoothness conveying".split()
)
_PRIVATE = frozenset(("private", "permit", "delivery"))  # Closed, but not to those who live or work there.
_CLOSED = frozenset(
    "no private permit delivery agricultural forestry military emergency bus psv use_sidepath".split()
)
_WALLS = frozenset(("wall", "fence", "hedge"))
_STILES = _WALLS | {"stile", "horse_stile", "kissing_gate", "turnstile", "full-height_turnstile"}
_POSTS = "bollard block planter chain log debris jersey_barrier cycle_barrier motorcycle_barrier bus_trap"
_BARRIERS = {"drive": _STILES | {*_POSTS.split(), "sump_buster"}, "bike": _STILES, "walk": _WALLS}
_ONE_WAY = {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1}
_KM_PER = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_SPEED = re.compile(r"(?:\w+:zone:?)?(\d+(?:\.\d+)?) *(|km/h|kmh|kph|mph|knots)")
# The limits that a country's code stands for, in the countries whose mappers often write one.
_IMPLIED_LIMITS = {
    f"{country}:{zone}": limit
    for zone, limit, countries in (
        ("urban", "50", "AT CH DE FR IT RO"),
        ("urban", "60", "BY RU"),
        ("rural", "80", "CH FR"),
        ("rural", "90", "BY IT RO RU"),
        ("rural", "100", "AT DE"),
        ("living_street", "20", "RU"),
        ("trunk", "100", "AT CH RO"),
        ("motorway", "110", "BY RU"),
        ("motorway", "120", "CH"),
        ("motorway", "130", "AT FR IT RO"),
        ("motorway", "70 mph", "GB UK"),
        ("nsl_dual", "70 mph", "GB UK"),
        ("nsl_single", "60 mph", "GB UK"),
    )
    for country in countries.split()
}
_CLOCK = re.compile(r"(?:(\d+):)?(\d+(?:\.\d+)?)(?::(\d+))?(?: ?min)?")  # mm, hh:mm or hh:mm:ss.
_ISO_DURATION = re.compile(r"P(?:#D)?T?(?:#H)?(?:#M)?(?:#S)?".replace("#", r"(\d+(?:\.\d+)?)"))


class Use(NamedTuple):
    direction: int  # 1 only as it is drawn, -1 only against that, and 0 both ways.
    speed: float  # In km/h, in that direction; or as it is drawn.
    back_speed: float  # The same, unless it runs both ways with a limit for each.


@dataclass(frozen=True)
class Profile:
    network: str
    speeds: Mapping[str, float | None]  # By class.
    _known: dict[tuple[tuple[str, str], ...], Use | None] = field(default_factory=dict)

    def use(self, tags: Tags) -> Use | None:
        """None if the way is closed. A million ways have few different sets of the tags that matter."""
        ruling = tuple(tag for tag in tags.items() if tag[0].startswith(_RULING_KEYS))
        if ruling not in self._known:
            forward, backward = self._directions(tags := dict(ruling))
            speeds = [self._speed(tags, side) for side in [":forward"] * forward + [":backward"] * backward]
            self._known[ruling] = Use(forward - backward, speeds[0], speeds[-1]) if speeds else None
        return self._known[ruling]

    def is_private(self, tags: Tags) -> bool:
        """Whether a closed way would be open to its owners."""
        opened = {key: value for key, value in tags.items() if value not in _PRIVATE}
        return len(opened) < len(tags) and self.use(opened) is not None

    def _directions(self, tags: Tags) -> tuple[bool, bool]:
        """Whether the way may be used as it is drawn, and against that."""
        kind = road_class(tags)
        if kind not in self.speeds or tags.get("area") == "yes":
            return False, False
        if tags.get("smoothness") == "impassable" and self.network != "walk":
            return False, False
        usual = self.speeds[kind] is not None and (self.network == "drive" or tags.get("motorroad") != "yes")
        if self.network == "drive":
            usual &= tags.get("service") != "emergency_access" and (kind != "ferry" or _takes_cars(tags))
        one_way = self._one_way(tags)
        return (
            one_way in (0, 1) and self._is_open(tags, usual, ":forward"),
            one_way in (0, -1) and self._is_open(tags, usual, ":backward"),
        )

    def passes(self, tags: Tags) -> bool:
        """Whether a node with the key `barrier` lets this traffic through. An untagged gate does."""
        usual = tags["barrier"] not in _BARRIERS[self.network] or tags.get("access") == "yes"
        return self._is_open(tags, usual and tags.get("locked") != "yes")

    def _speed(self, tags: Tags, side: str) -> float:
        """In km/h."""
        usual = self.speeds[road_class(tags)] or SLOWEST[self.network]
        if self.network == "drive":
            keys = "maxspeed:motorcar", f"maxspeed{side}", "maxspeed"
            return _limit(next(filter(None, map(tags.get, keys)), "")) or usual
        is_pushed = self.network == "bike" and tags.get("bicycle") == "dismount"
        return (SPEEDS[road_class(tags)][-1] or SLOWEST["walk"]) if is_pushed else usual

    def _is_open(self, tags: Tags, usual: bool, side: str = "") -> bool:
        """A tag for this traffic settles it. The general `access` can only close."""
        for key in (*_MODES[self.network], "access"):
            if (value := tags.get(key + side) or tags.get(key)) and value != "unknown":
                is_closed = all(word.strip() in _CLOSED for word in value.split(";"))
                return not is_closed and (usual or key != "access")
        return usual

    def _one_way(self, tags: Tags) -> int | None:
        """1 as drawn, -1 against that, and 0 for both. None if the direction changes with the time of day."""
        value = next(filter(None, (tags.get(f"oneway:{mode}") for mode in _MODES[self.network])), None)
        if value is None and self.network == "walk":
            return {"forward": 1, "backward": -1}.get(tags.get("conveying", ""), 0)  # An escalator.
        if value is None:
            implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
            value = tags.get("oneway", "yes" if implied else "no")
            if self.network == "bike" and _has_contraflow(tags, _ONE_WAY.get(value, 0)):
                return 0
        return None if value == "reversible" else _ONE_WAY.get(value, 0)


def _has_contraflow(tags: Tags, direction: int) -> bool:
    """Whether cyclists may go against the traffic."""
    lanes = [f"cycleway{side}" for side in ("", ":left", ":right", ":both")]
    against, side = ("-1", "backward") if direction > 0 else ("yes", "forward")
    return tags.get(f"bicycle:{side}") in ("yes", "designated") or any(
        tags.get(lane, "").startswith("opposite") or tags.get(f"{lane}:oneway") in ("no", against)
        for lane in lanes
    )


def _takes_cars(ferry: Tags) -> bool:
    """Not if it stands for a path, or names only walkers or cyclists."""
    if "ferry" in ferry:
        return SPEEDS.get(ferry["ferry"], SPEEDS["ferry"])[0] is not None
    return ferry.get("foot", "no") == ferry.get("bicycle", "no") == "no"


def make_profile(network: str, own_speeds: Mapping[str, float]) -> Profile:
    column = NETWORKS.index(network)
    usual = {kind: speeds[column] for kind, speeds in SPEEDS.items()}
    return Profile(network, usual | {kind: speed or None for kind, speed in own_speeds.items()})


def road_class(tags: Tags) -> str:
    return "ferry" if tags.get("route") == "ferry" else tags.get("highway", "")


def crossing_minutes(tags: Tags) -> float | None:
    """How long a ferry takes, by Key:duration."""
    text = tags.get("duration", "").strip() if road_class(tags) == "ferry" else ""
    if not (match := _CLOCK.fullmatch(text) or _ISO_DURATION.fullmatch(text)):
        return None
    *days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
    return 60 * (24 * sum(days) + hours) + minutes + seconds / 60 or None


def _limit(text: str) -> float | None:
    """None for `none`, `signals`, a country's code that we do not know, and anything else."""
    if text in ("walk", "DE:living_street"):
        return SLOWEST["walk"]
    text = _IMPLIED_LIMITS.get(text, text)
    matches = filter(None, (_SPEED.fullmatch(part.strip()) for part in text.split(";")))
    return min((float(match[1]) * _KM_PER[match[2]] for match in matches), default=None)
