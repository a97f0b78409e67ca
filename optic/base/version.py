"""The release number, and where this copy of optic is."""

import os

VERSION = "0.3.0"
PACKAGE_FOLDER = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
"""The folder `optic`. A test holds this to the truth, since the cache's keys are a digest of that folder."""
