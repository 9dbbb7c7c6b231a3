"""The libraries that only some formats need."""

from importlib import import_module

from ..errors import InputError

_MODULES = {"geo": ("pyogrio", "shapely", "pyproj")}


def require_extra(extra: str, subject: str, also: str | None = None) -> None:
    """`subject` starts the message, as in `streets.gpkg: this is a GeoPackage`.

    `also` is a library of the extra that is slow to import, and that only this use needs.
    """
    try:
        for module in filter(None, (*_MODULES[extra], also)):
            import_module(module)
    except ImportError as error:
        raise InputError(
            f"{subject}, which needs the extra `{extra}` ({error}). In the folder of pyomo-dcndp's source, "
            f'run: pip install ".[{extra}]"'
        ) from None
