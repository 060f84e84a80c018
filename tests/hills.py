"""A made-up wind grid with one ridge, as arrays and as a .wrg file."""

import numpy as np

WEST, SOUTH, CELL = 500_000, 6_000_000, 100
RIDGE_X = WEST + 1200


def climates(columns=21, rows=16, sectors=12):
    """x, y, and whole numbers as a .wrg has them by [column, row, quantity, sector]."""
    x, y = WEST + CELL * np.arange(columns), SOUTH + CELL * np.arange(rows)
    turn = np.cos(2 * np.pi * (np.arange(sectors) / sectors - 0.7))
    ridge = np.exp(-(((x - RIDGE_X) / 250) ** 2))[:, None, None]
    north = np.linspace(0, 1, rows)[None, :, None]
    values = np.broadcast_arrays(
        1000 / sectors * (1 + (0.5 + 0.2 * north) * turn),
        60 + 35 * ridge + 8 * turn + 3 * north,
        200 + 30 * north + 10 * turn,
    )
    return x, y, np.stack(values, axis=2).round().astype(int)


def wrg_row(x, y, climate, name="GridPoint", height=80):
    head = f"{name:<10}{x:10.1f}{y:10.1f}{120:8.1f}{height:5.1f}{7:5.2f}{2:6.3f}{300:15.4f}"
    return f"{head}{climate.shape[1]:3d}" + "".join(f"{f:4d}{a:4d}{k:5d}" for f, a, k in climate.T)


def wrg_lines(columns=21, rows=16, sectors=12, **row_options):
    x, y, values = climates(columns, rows, sectors)
    nodes = [(i, j) for j in range(rows) for i in range(columns)]
    body = [wrg_row(x[i], y[j], values[i, j], **row_options) for i, j in nodes]
    return [f"{columns} {rows} {WEST} {SOUTH} {CELL}", *body]
