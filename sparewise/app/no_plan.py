"""Step 4, where there is no plan: the causes, and a button for each way out."""

import sparewise as sw
from sparewise.app.pieces import Actions, button, changing, heading, notice

_MOST_CAUSES = 12


def show(page: Actions, error: sw.InfeasibleError) -> None:
    heading("No plan meets all that you asked")
    offered = set()
    for cause in error.causes[:_MOST_CAUSES]:
        with notice(cause.plain, "blocking"):
            for choice in (choice for choice in cause.choices if choice not in offered):
                offered.add(choice)
                changes = choice.applied({})
                button(f"{choice.label}, and plan again", changing(page, changes, solve=True))
