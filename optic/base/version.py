"""The release number, and where this copy of optic is."""

import os

VERSION = "0.3.0"
PACKAGE_FOLDER = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
"""The path of the folder `optic`. A test checks it, since the cache's keys depend on a digest of that folder.
"""
