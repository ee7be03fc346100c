"""What headers, units and values mean, and the mistakes that users of such tools report."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import sparewise as sw


@pytest.fixture
def read(write):
    """A table's evaluation with one spare of everything, over 1,000 hours."""

    def read(text, **settings):
        scenario = sw.Scenario(write(text), **{"mission": 1000} | settings)
        return sw.evaluate(scenario, dict.fromkeys(sw.tables(scenario)["part"], 1))

    return read


def demand(result):
    return pytest.approx(result.parts["demand"].tolist(), rel=1e-9)


@pytest.mark.parametrize(
    ("header", "value", "expected"),
    [
        ("MTBF [h]", 500, 2),
        ("MTBF [d]", 10, 1000 / 240),
        ("mtbf_hours", 500, 2),
        ("MTBF in years", 2, 1000 / 17520),
        ("Specified MTBF", 500, 2),
        ("平均故障间隔时间(MTBF/h)", 500, 2),
        ("MTBF_小时", 500, 2),
        ("MTBF（天）", 10, 1000 / 240),
        ("mtbf", "10 d", 1000 / 240),
        ("FailureRate", 0.002, 2),
        ("失效率", 0.002, 2),
        ("Failure Rate (FPMH)", 4.0, 1000 / 250_000),
        ("Failure rate per million hours", 4.0, 1000 / 250_000),
        ("Failure rate (1/10^6 h)", 4.0, 1000 / 250_000),
        ("失效率(×10⁻⁶/h)", 4.0, 1000 / 250_000),
        ("Failure rate (FIT)", 4000, 1000 / 250_000),
        ("Rate (failures/year)", 8.76, 1),
        ("Failure rate (%/y)", 87.6, 0.1),
        ("rate", 0, 0),
        ("Life Limit [y]", 0.05, 2),
    ],
)
def test_life_headers_and_units(read, header, value, expected):
    assert demand(read(f"{header},x\n{value},y\n")) == [expected]


@pytest.mark.parametrize(
    ("header", "total", "expected"),
    [
        ("Mass [kg]", "weight", 2),
        ("mass_kg", "weight", 2),
        ("Weight (lb)", "weight", 0.90718474),
        ("Volume [m^3]", "volume", 2),
        ("Volume (litres)", "volume", 0.002),
        ("Volume ft³", "volume", 2 * 0.3048**3),
        *(
            (header, "cost", 2)
            for header in ("PRICE (£)", "Unit Cost", "Estimated unit price", "cost price", "单价")
        ),
    ],
)
def test_measure_headers_and_units(read, header, total, expected):
    assert getattr(read(f"mtbf,{header}\n500,2\n"), total) == pytest.approx(expected)


@pytest.mark.parametrize(
    "header", ["Part No.", "PN", "NSN", "Stock number", "Item Ref no", "SKU nr", "备件编码", "件号"]
)
def test_a_part_number_keeps_its_zeros(read, header):
    assert read(f"{header},mtbf\n052050008,5\n").parts["part"].tolist() == ["052050008"]


@pytest.mark.parametrize(
    ("header", "value", "expected"),
    [
        ("QPA", 3, 6),
        ("# in Primary System", 3, 6),
        ("Duty Cycle", "25%", 0.5),
        ("Duty (%)", 25, 0.5),
        ("运行比", 0.5, 1),
        ("operational_k_factor", 1.5, 3),
    ],
)
def test_use_headers(read, header, value, expected):
    assert demand(read(f"mtbf,{header}\n500,{value}\n")) == [expected]


def test_decimal_commas_in_weibull_parameters(read):
    result = read("分布类型;Weibull β;Weibull η (hours)\n威布尔分布;6,32499;14,3862\n", mission=10)
    assert sw.tables(result.scenario)["support"][0] == pytest.approx(
        np.exp(-((10 / 14.3862) ** 6.32499))
    )


@pytest.mark.parametrize(("expected", "spares"), [(200, 224), (800, 847)])
def test_a_large_demand(expected, spares):
    scenario = sw.Scenario(
        pd.DataFrame({"mtbf": [1], "cost": 1}), mission=expected, min_support=0.95
    )
    assert sw.solve(scenario).parts["quantity"][0] == spares


def test_a_lognormal_life_by_either_pair(read):
    result = read(
        "distribution,mean,sd,mu,sigma\nLog-normal,1,0.5,,\nlognormal,,,-0.111572,0.472381\n",
        mission=1,
    )
    first = sw.tables(result.scenario).query("quantity == 0")["support"]
    assert first.tolist() == pytest.approx([stats.norm.sf(0.111572 / 0.472381)] * 2, abs=1e-6)


def test_gamma_by_scale_rate_or_mean(read):
    result = read(
        "distribution,shape,scale,rate,mtbf\ngamma,2,500,,\ngamma,2,,0.002,\ngamma,2,0,0,1000\n"
    )
    assert demand(result) == [special.gammainc(2 * np.arange(1, 40), 2).sum()] * 3


def test_two_statements_of_a_life_must_agree_to_the_digits_shown(read):
    assert demand(read("mtbf,rate\n3000,0.00033\n3e3,0.0003125\n")) == [1 / 3, 0.3125]
    assert demand(read("MTBF [h],MTBF [y]\n4000,0.46\n,1\n")) == [0.25, 1000 / 8760]
    for text in ("mtbf,rate\n3000,0.00035\n", "MTBF [h],MTBF [y]\n4000,0.48\n"):
        with pytest.raises(sw.InputError, match=r"row 2"):
            read(text)


def test_a_group_named_once_is_filled_down(read):
    text = "Group,mtbf\nAir,5\n,5\n,5\nWater,5\n,5\n"
    result = read(text)
    assert result.groups["parts"].tolist() == [3, 2]
    assert "'Group' filled down" in result.scenario.reading[0]
    assert read(text, fill_down=False).groups["parts"].tolist() == [1, 1]
    assert read(text.replace("Water", "Air")).groups["parts"].tolist() == [2]


def test_names_that_differ_by_accident(read):
    result = read("part,group,mtbf\nAB-1,Hull,500\nab-1,hull.,500\nC,Ｈｕｌｌ,500\n")
    assert result.groups["parts"].tolist() == [3]
    assert "'AB-1', 'ab-1' differ only in case" in result.warnings[0]


def test_without_a_part_column_names_may_repeat(read):
    parts = read("Component,mtbf\nPump,500\nPump,250\nValve,100\n").parts
    assert parts["part"].tolist() == ["Pump (row 2)", "Pump (row 3)", "Valve"]


def test_short_lives_with_no_unit_draw_a_warning(read):
    assert "--units mtbf=y" in read("mtbf\n2\n3.5\n").warnings[0]
    assert not read("MTBF [h]\n2\n3.5\n").warnings
    assert demand(read("mtbf\n2\n", units={"mtbf": "y"})) == [1000 / 17520]


@pytest.mark.parametrize(
    ("text", "said", "fix", "expected"),
    [
        ('mtbf\n"1,250"\n', "--decimal", {"decimal": "."}, 0.8),
        ("mtbf;x\n1.250;y\n", "--decimal", {"decimal": ","}, 0.8),
        ("mtbf,Qty\n500,4\n", '--columns installed="Qty"', {"columns": {"installed": "Qty"}}, 8),
        ("mtbf,数量\n500,4\n", "installed or the stock aboard", {"ignore": "数量"}, 2),
        (
            "mtbf,Qty per system\n500,4\n",
            "installed or",
            {"columns": {"installed": "qty per system"}},
            8,
        ),
        ("mtbf,MTBF unit\n10,days\n", "holds units (d)", {"units": {"mtbf": "d"}}, 1000 / 240),
        ("mtbf,Min\n500,4\n", "min_quantity", {"columns": {"min_quantity": "min"}}, 2),
        ("lambda,x\n0.002,y\n", "rate or the scale", {"columns": {"rate": "lambda"}}, 2),
        (
            "alpha,beta\n500,1\n",
            "shape parameter or the scale",
            {"columns": {"scale": "alpha", "shape": "beta"}},
            2,
        ),
        ("mtbf,min_support\n500,95\n", "For 95% write 0.95", {"units": {"min_support": "%"}}, 2),
        ("mtbf,Duty (%)\n500,0.5\n", "says per cent", {"units": {"duty": "fraction"}}, 1),
        ("MTBF (cycles),x\n500,y\n", "'cycles' is not a unit", {"units": {"mtbf": "h"}}, 2),
        ("mtbf,Unit\n10,days\n", "holds units (d)", {"units": {"mtbf": "d"}}, 1000 / 240),
        (
            "shape,scale\n2,1000\n",
            "--defaults distribution=weibull",
            {"defaults": {"distribution": "gamma"}},
            0.25 + np.exp(-2) / 4,
        ),
        (
            "name,Life (days)\nPump,10\n",
            "--columns mtbf=",
            {"columns": {"mtbf": "Life (days)"}},
            1000 / 240,
        ),
    ],
)
def test_what_is_ambiguous_is_refused_and_one_setting_settles_it(read, text, said, fix, expected):
    with pytest.raises(sw.InputError) as refusal:
        read(text)
    assert said in str(refusal.value)
    assert demand(read(text, **fix)) == [expected]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("mtbf,x\n0,y\n", "never fails, put 0"),
        ("distribution,shape,scale\nweibull,0,0\n", "never fails, put 0"),
        (
            "name,mtbf,cost\nSeal,5,1\nTotal flow meter,,900\nFuse,5,1\n",
            "row 3 .*nothing says how often",
        ),
        (
            "name,mtbf,cost\nSeal,5,1\n\nMain engine fuel pump,,900\n",
            "row 4 .*nothing says how often",
        ),
        ("mtbf,x\n-5,y\n", "cannot be negative"),
        ("mtbf,x\ninf,y\n", "not a number"),
        ("mtbf,x\n1_0,y\n", "not a number"),
        ("mtbf,installed\n5,1.5\n", "whole number"),
        ("mtbf,duty\n5,50\n", "share from 0 to 1"),
        ("distribution,mtbf\nwiebul,5\n", "Choose from exponential"),
        ("distribution,shape\nweibull,2\n", "needs shape and scale"),
        ("distribution,shape,mtbf\nexponential,2,5\n", "has no use for it"),
        (
            "distribution,shape,mtbf,rate_cv\ngamma,2,5,0.3\n",
            "rate_cv together with a life that is not",
        ),
        ("mtbf,rate_cv,life_limit\n5,0.3,9\n", "rate_cv together with life_limit"),
        ('mtbf,cost\n1.5,"2,5"\n', "One decimal mark"),
        ("part,mtbf,on_hand\nA,5,1\nA,5,2\n", r"row 2 \('1'\), row 3 \('2'\): .*must agree"),
        ("mtbf,installed\n0.001,100000\n", "limit of 5,000,000"),
        ("distribution,shape,mtbf\nweibull,2,0.01\n", "limit of 20,000"),
    ],
)
def test_bad_values(read, text, said):
    with pytest.raises(sw.InputError, match=said):
        read(text)


@pytest.mark.parametrize("column", ["age", "life_limit"])
def test_equivalent_rate_refuses_what_it_cannot_express(read, column):
    with pytest.raises(sw.InputError, match=f"column {column}, row 2: method equivalent-rate"):
        read(f"mtbf,{column}\n500,100\n", method="equivalent-rate")


FAULTY = "Title\n\npart,mtbf,cost,volume\nA,x,1,1\nB,500,,1\n\nC,500,2,\nD,,-1,1\n"


def test_all_problems_come_at_once_with_excel_s_rows(write):
    with pytest.raises(sw.InputError) as refusal:
        sw.load(write(FAULTY), mission=10)
    for said in (
        "parts.csv",
        "mtbf, row 4 ('x')",
        "cost, row 5",
        "cost, row 8 ('-1')",
        "mtbf, row 8 (blank)",
        "--min-support",
    ):
        assert said in str(refusal.value)
    assert "column volume" not in str(refusal.value)


def test_skipping_lists_the_rows_and_marks_the_result(write):
    plan = sw.solve(
        sw.load(write(FAULTY + "E,500,2,3\n"), mission=500, min_support=0.8, on_bad_row="skip")
    )
    assert plan.partial
    assert plan.parts["part"].tolist() == ["C", "E"]
    assert plan.skipped["row"].tolist() == [4, 5, 8]
    assert plan.volume == 6
    assert any("row 7: no volume, so the total volume is partial" in w for w in plan.warnings)


def test_cost_is_needed_only_by_a_job_that_uses_it(write):
    scenario = sw.load(
        write("part,mtbf,cost,materials\nA,500,$1,7\nB,500,€1,7\n"), mission=1, min_support=0.9
    )
    assert sw.evaluate(scenario, [1, 1]).cost is None
    with pytest.raises(sw.InputError, match="mixes"):
        sw.solve(scenario)
    assert sw.evaluate(scenario.replace(columns={"cost": "materials"}), [1, 1]).cost == 14


@pytest.mark.parametrize(
    ("text", "settings", "said"),
    [
        ("mtbf,instaled\n500,4\n", {}, '--columns installed="instaled"'),
        ("mtbf,Unit\n500,EA\n", {}, "'Unit' could be"),
        ("mtbf,Box qty\n500,4\n", {}, "'Box qty' could be"),
        ("mtbf,weight,UOM\n500,40,g\n", {}, "--units weight=g"),
        ("All MTBF values in days\npart,mtbf\nA,500\n", {}, "--units mtbf=d"),
        ("mtbf,Life limit (y)\n500,1\n", {}, "other times are in y"),
        ("part,mtbf,\nA,500,4\nB,500,2\n", {}, '--columns installed="column C"'),
        ("part,mtbf,\nA,500,4.5\nB,500,2\n", {}, "column C has numbers but no header"),
        ("Ship,part,mtbf\nF1,A,500\nF2,A,500\n", {}, "all rows count as one ship's"),
        ("mtbf,cost,Currency\n500,1,USD\n500,1,JPY\n", {}, "one currency"),
        ("part,mtbf\nTBD,500\nTBD,500\n", {}, "'TBD' is no part number"),
        ("mtbf,x\n500,y\n", {"units": {"scale": "y"}}, "no such column"),
        ("group,mtbf\nA,500\n,500\n", {"groups": {"A": 0.1}}, "row 3: in no group"),
    ],
)
def test_what_may_matter_is_not_passed_over_in_silence(read, text, settings, said):
    assert said in " ".join(read(text, **settings).warnings)


def test_only_real_part_numbers_share_a_stock(read):
    rows = "5.33001E+12,a,500\n5.33001E+12,同上,500\nNA,b,500\nX,b,500\nditto,b,500\n"
    result = read("part,group,mtbf\n" + rows)
    assert demand(result) == [2, 2, 2, 4]
    assert result.groups["parts"].tolist() == [2, 2]


def test_a_row_of_units_may_hold_one_that_is_unknown(read):
    assert demand(read("part,mtbf,cost\n,days,k$\nA,10,1\n")) == [1000 / 240]


def test_the_reading_is_said(read):
    said = read("Component,MTBF [d],Mass [lb],Notes\nPump,5,1,x\n").scenario.reading
    assert said == [
        "parts.csv: 1 row; 'Component' as name, 'MTBF [d]' as mtbf (d), 'Mass [lb]' as weight (lb);"
        " passed over 'Notes'."
    ]
