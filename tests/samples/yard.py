"""Build the yard's samples: `python -m tests.samples.yard`."""

import railplan
from railplan.yard.planner import PLANNER
from tests.yard.traffic import two_systems

if __name__ == "__main__":
    small, day = PLANNER.samples
    railplan.template("yard", small.path)
    railplan.export(two_systems(seed=2008), None, day.path)
