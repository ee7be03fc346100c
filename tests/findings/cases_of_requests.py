"""Findings about a request, and about a list as it serves that request."""

from tests.findings.case import Case

PLAIN = "part,mtbf (h),cost,weight\nA,900,10,1\nB,4000,200,5\n"
BUSY = "part,mtbf (h),cost\nA,9,10\nB,40,200\n"
SUPPLIED = "part,mtbf (h),cost,weight,lead_time (d)\nA,900,10,1,30\nB,4000,200,5,60\n"
GROUPED = "part,mtbf (h),cost,group\na,900,40,g\nb,5000,300,h\n"
CLASSED = "part,mtbf (h),cost,criticality\nA,900,10,Vital\nB,4000,200,{}\n"
MONTHS = "part," + ",".join(f"2024-{month:02}" for month in range(1, 13)) + "\n"
RESUPPLY = {"mission": None, "min_support": None, "supply": "continuous", "min_availability": 0.9}
DEPOT = RESUPPLY | {"depot.ship_time": "5 d"}
SHARE, NUMBER, TIME = {"SHARE": "0.8"}, {"NUMBER": "5000"}, {"TIME": "9 d"}


def case(code, parts, settings=None, answers=None, **others):
    files = {"parts.csv": parts} | {f"{name}.csv": text for name, text in others.items()}
    named = {name: f"{name}.csv" for name in others}
    return Case(code, files, named | (settings or {}), answers or {})


CASES = [
    case("unmet", PLAIN, {"budget": 100}),
    case("nil-support", BUSY, {"objective": "max-support", "min_support": None, "budget": 50}),
    case("fixed-in-the-way", GROUPED, {"groups.g": 0.9, "fixed.a": 1}),
    case("fixed-in-the-way", GROUPED, {"fixed.a": 1, "fixed.b": 0}),
    case("floors-contradict", PLAIN, {"min_part_support": 0.99, "min_part_utilization": 0.9}),
    case("no-mission", PLAIN, {"mission": None}, TIME),
    case("not-on-a-voyage", SUPPLIED, {"min_availability": 0.9}),
    case("not-with-resupply", SUPPLIED, {"supply": "continuous"}),
    case("no-depot", SUPPLIED, RESUPPLY | {"factors.ship_time": 2}, TIME),
    case("no-ship-time", SUPPLIED, RESUPPLY | {"depot.budget": 900}, TIME),
    case("needs-tuned", SUPPLIED, DEPOT | {"solver": "textbook"}),
    case("depot-unlimited", SUPPLIED, DEPOT | {"objective": "min-weight"}, NUMBER),
    case("nothing-to-push-against", PLAIN, {"min_support": None}),
    case("nothing-to-push-against", SUPPLIED, RESUPPLY | {"min_availability": None}),
    case("nothing-to-push-against", PLAIN, {"objective": "max-support"}, NUMBER),
    case("needs-exact", "part,mtbf (h),age (h),cost\nA,900,5,1\n", {"method": "equivalent-rate"}),
    case("needs-exact", "part,Used in 2 years,cost\nA,9,1\n", {"method": "equivalent-rate"}),
    case("hours-too-short", "part,mtbf,cost\nA,3,10\nB,5,200\n"),
    case("no-class", CLASSED.format(""), {"essential": "Vital"}, {"CLASS": "Vital"}),
    case("class-misspelt", CLASSED.format("Vitl"), {"criticality.Vital": 0.9}),
    case("unprotected", CLASSED.format("Other"), {"essential": "Vital"}, SHARE),
    case("no-group", "part,mtbf (h),cost,group\nA,900,1,g\nB,90,1,g\nC,99,1,\n", {"groups.g": 0.9}),
    case(
        "not-skipped",
        "part,mtbf (h),Used in 2 years,cost\nA,900,,1\nB,,4,1\n",
        {"on_bad_row": "skip"},
    ),
    case(
        "count-hides-wear",
        "part,distribution,shape,scale (h),failures,hours,cost\nA,weibull,2,900,3,4000,1\n",
        {"trust": "both"},
    ),
    case(
        "records-above-life",
        "part,mtbf (h),rate_cv,failures,hours,cost\nA,90000,0.05,30,4000,1\n",
        {"trust": "both"},
    ),
    case(
        "thin-promise",
        "part,Used in 2 years,cost,criticality\nA,4,5,Vital\n"
        + "".join(f"P{part},9,5,Other\n" for part in range(30)),
        {"min_support": 0.99},
        {"CLASS": "Vital"},
    ),
    case(
        "records-below-life",
        "part,mtbf (h),cost\nA,900,10\nB,300,200\n",
        usage=MONTHS + "A" + ",1" * 12 + "\n",
    ),
]
