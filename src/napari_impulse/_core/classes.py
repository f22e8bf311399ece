"""The values of a noise map."""

UNTOUCHED = 0
TOO_BRIGHT = 1
TOO_DARK = 2
REPLACED = 3

CLASS_NAMES = {TOO_BRIGHT: "too bright", TOO_DARK: "too dark", REPLACED: "otherwise replaced"}

# From Okabe and Ito's palette, which stays distinct under the common colour-vision deficiencies.
CLASS_COLOURS = {TOO_BRIGHT: "#E69F00", TOO_DARK: "#56B4E9", REPLACED: "#CC79A7"}
