"""Findings about an equipment list, and about the parts list beside it."""

from tests.findings.cases_of_requests import RESUPPLY, case

PUMPS = "equipment,installed,needed\nPump,2,1\n"
PARTS = """\
part,equipment,mtbf (h),cost,lead_time (d)
seal,Pump,900,10,30
shaft,{},4000,200,60
"""

CASES = [
    case("equipment-with-resupply", PARTS.format("Pump"), RESUPPLY, equipment=PUMPS),
    case("needs-tuned", PARTS.format("Pump"), {"solver": "textbook"}, equipment=PUMPS),
    case("equipment-named-once", PARTS.format(""), equipment=PUMPS),
]
