"""Colours after Okabe and Ito's palette, which colour-blind readers can tell apart."""

COLOURS = {
    "accent": "#0072b2",
    "demand": "#f6d999",
    "contact": "#7cc4ee",
    "parking": "#e3f1fa",
    "misfit": "#aab1b9",
    "taken": "#e69f00",
    "kept": "#f0e442",
    "free": "#cc79a7",
    "missing": "#ffffff",
    "violation": "#d55e00",
    "wait": "#009e73",
    "change": "#9448c9",
    "buffer": "#d5dce3",
    "closure": "#56606b",
    "ink": "#17212b",
    "faint": "#5b6773",
    "rule": "#dfe4e9",
}
