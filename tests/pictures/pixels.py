"""Reading colours back out of pictures."""

import numpy as np
from matplotlib.colors import to_rgb

DARK_RED, RUN_OUT, SCREENED, GREY, CHARCOAL = "#8e0019", "#a9d3ee", "#4a97cf", "#999999", "#3d3d3d"


def has_colour(image, colour, darkest=0.99):
    """Where the image has this colour, dimmed by the lighting to no less than `darkest` of it."""
    pixels, wanted = np.asarray(image)[..., :3].astype(float), 255 * np.array(to_rgb(colour))
    brightness = np.clip(pixels @ wanted / (wanted @ wanted), darkest, 1)
    return np.abs(pixels - brightness[..., None] * wanted).max(axis=-1) < 3
