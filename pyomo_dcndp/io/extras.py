"""The libraries that only some formats need."""

from importlib import import_module

from ..errors import InputError

_MODULES = {"geo": ("pyogrio", "shapely", "pyproj")}


def require_extra(extra: str, subject: str) -> None:
    """`subject` starts the message, as in `streets.gpkg: this is a GeoPackage`."""
    try:
        for module in _MODULES[extra]:
            import_module(module)
    except ImportError as error:
        raise InputError(
            f"{subject}, which needs the extra `{extra}` ({error}). In the folder of pyomo-dcndp's source, "
            f'run: pip install ".[{extra}]"'
        ) from None
