"""The command, but a search for the ship "Held" pauses at its first plan until it is stopped."""

import sparewise as sw
from sparewise.cli import main

solve = sw.solve


def held(scenario, progress, stop):
    def pausing(stage):
        progress(stage)
        if scenario.name == "Held" and stage.phase == "improving":
            stop.wait(60)

    return solve(scenario, progress=pausing, stop=stop)


if __name__ == "__main__":
    sw.solve = held
    main()
