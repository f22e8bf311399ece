"""Train the default prior of `block_prior`: python training/make_prior.py"""

from training_pages import training_pages

from napari_impulse import train_prior
from napari_impulse._methods.papers.block_prior.prior import DEFAULT_PRIOR_PATH

if __name__ == "__main__":
    train_prior(training_pages()).save(DEFAULT_PRIOR_PATH)
