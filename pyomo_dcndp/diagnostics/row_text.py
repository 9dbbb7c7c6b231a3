"""A row of a model as people write it."""

import numpy as np

from ..methods.mip.reading import ModelReading
from ..separation.rows import Row


def row_text(reading: ModelReading, row: Row) -> str:
    """Such as `x[0] + x[8] + x[33] + y[0,33] >= 1`, in the model's own names."""
    columns, values, lower = np.asarray(row[0], np.int64), np.asarray(row[1], np.float64), row[2]
    sense = ">="
    if len(values) and (values <= 0).all():
        values, lower, sense = -values, -lower, "<="
    terms = []
    for place in np.argsort(columns, kind="stable").tolist():
        value, name = float(values[place]), reading.columns.variables[columns[place]].name
        if value:
            factor = "" if f"{abs(value):.6g}" == "1" else f"{abs(value):.6g} "
            terms.append(f"{'-' if value < 0 else '+'} {factor}{name}")
    return f"{' '.join(terms).removeprefix('+ ') or 0} {sense} {lower + 0.0:.6g}"
