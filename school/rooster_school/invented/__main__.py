"""Write an invented school's curriculum, for `rooster build`."""

import argparse
import sys

from rooster_school.errors import InputError
from rooster_school.formats.writing import write_path
from rooster_school.invented.generator import SIZES, generate

parser = argparse.ArgumentParser(prog="python -m rooster_school.invented", description=__doc__)
parser.add_argument("size", type=int, choices=SIZES, help="in times 500 pupils")
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("-o", "--output", metavar="OUT", required=True, help="such as school.json")
options = parser.parse_args()
try:
    for loss in write_path(generate(options.size, options.seed), options.output):
        print(loss)
except (InputError, OSError) as error:
    sys.exit(str(error))
