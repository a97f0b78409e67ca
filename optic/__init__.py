from optic.formats.loading import load, parse
from optic.synthesis.api import synthesize
