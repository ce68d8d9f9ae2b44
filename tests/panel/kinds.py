"""Every kind of a panel's result. Each gets the common checks, and is stored."""

from .panels import IV, long_frame, model_of

PANEL_KINDS = {
    "panel test": lambda model, run: model.test_breaks(**run),
    "panel test of two breaks": lambda model, run: model.test_breaks(2, **run),
    "panel test of one more": lambda model, run: model.test_breaks(2, null=1, **run),
    "panel test of known dates": lambda model, run: model.test_breaks(at=[2004], **run),
    "panel analysis": lambda model, run: model.analyze(alpha=0.1, **run),
    "panel analysis without a change": lambda model, run: model.analyze(alpha=0.001, **run),
    "panel fit": lambda model, run: model.fit(),
    "panel fit of dated breaks": lambda model, run: model.fit(1),
    "panel fit of known dates": lambda model, run: model.fit([2004], cov_type="driscoll-kraay"),
}


def stored_model():
    frame = long_frame(32, 14, absent=0.1, change=1)
    return model_of(frame, IV, weights="size", cluster="region")


def panel_named(names):
    """The four names stand for y, x, w and an instrument."""
    frame = long_frame(20, 14, absent=0.1, change=1)
    frame = frame.rename(columns=dict(zip(["y", "x", "w", "z1"], names, strict=True)))
    y, x, w, z = (f"Q(r'{name}')" for name in names)
    return model_of(frame, f"{y} ~ {w} + [{x} ~ {z}]")
