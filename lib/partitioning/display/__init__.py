"""Plots and widgets. Nothing else in the package imports matplotlib or ipywidgets."""

from ..tables import Table
from .explorer import Explorer
from .panels import (
    heatmap,
    mark_cluster_sizes,
    plot_bits,
    plot_limits,
    plot_mean,
    plot_noise,
    plot_switching,
)
from .saving import save_figure, save_table, show
from .schematics import draw_configuration, draw_membrane, draw_motif, draw_reactions, draw_tracks
from .style import EXCHANGE, MIXED, PARTITIONED, REFERENCE, legend, log_x, new_figure, series
from .widgets import (
    ConfigurationWidget,
    EigenvectorWidget,
    MembraneWidget,
    OptimumWidget,
    TwoMoleculeWidget,
)

__all__ = [
    "EXCHANGE",
    "MIXED",
    "PARTITIONED",
    "REFERENCE",
    "ConfigurationWidget",
    "EigenvectorWidget",
    "Explorer",
    "MembraneWidget",
    "OptimumWidget",
    "Table",
    "TwoMoleculeWidget",
    "draw_configuration",
    "draw_membrane",
    "draw_motif",
    "draw_reactions",
    "draw_tracks",
    "heatmap",
    "legend",
    "log_x",
    "mark_cluster_sizes",
    "new_figure",
    "plot_bits",
    "plot_limits",
    "plot_mean",
    "plot_noise",
    "plot_switching",
    "save_figure",
    "save_table",
    "series",
    "show",
]
