"""Fits against closed forms and scipy's distributions. All records are synthetic."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import sparewise as sw
from sparewise.fitting import fit
from sparewise.plot.fits import probability

FAMILIES = {
    "weibull": (("shape", "scale"), lambda shape, scale: stats.weibull_min(shape, scale=scale)),
    "gamma": (("shape", "scale"), lambda shape, scale: stats.gamma(shape, scale=scale)),
    "lognormal": (("mu", "sigma"), lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu))),
    "normal": (("mean", "sd"), lambda mean, sd: stats.truncnorm(-mean / sd, np.inf, mean, sd)),
    "exponential": (("mtbf",), lambda mtbf: stats.expon(scale=mtbf)),
}


def mixed(seed, size=60):
    """Suspensions, late entry, intervals and counts together."""
    rng = np.random.default_rng(seed)
    life, entry = 1000 * rng.weibull(2.5, size), rng.choice([0, 0, 300], size)
    end = entry + rng.uniform(300, 1500, size)
    failed, inspected = life < end, rng.random(size) < 0.4
    last_seen = np.maximum(life // 400 * 400, entry)
    frame = pd.DataFrame(
        {
            "part": f"P{seed}",
            "time": np.where(failed, np.where(inspected, last_seen, life), end),
            "failed": failed,
            "count": rng.integers(1, 4, size),
            "entry": entry,
            "upper": np.where(failed & inspected, life // 400 * 400 + 400, np.nan),
        }
    )
    return frame[life > entry]


def log_likelihood(life, rows):
    time, upper = rows["time"].to_numpy(), rows["upper"].to_numpy()
    chance = np.where(np.isnan(upper), life.pdf(time), life.sf(time) - life.sf(upper))
    chance = np.where(rows["failed"], chance, life.sf(time)) / life.sf(rows["entry"].to_numpy())
    return rows["count"].to_numpy() @ np.log(chance)


@pytest.mark.parametrize("distribution", FAMILIES)
def test_the_fit_is_scipy_s_maximum(distribution):
    names, family = FAMILIES[distribution]
    rows = mixed(1)
    found = fit(pd.concat([mixed(2), rows]).sample(frac=1, random_state=0), distribution)
    found = found.set_index("part").loc["P1"]
    ours = found[list(names)].to_numpy(float)
    best = optimize.minimize(
        lambda x: -log_likelihood(family(*ours * np.exp(x)), rows),
        np.full(len(names), 0.05),
        method="BFGS",
        jac="3-point",
    )
    assert np.abs(best.x).max() < 1e-5
    assert found["log_likelihood"] == pytest.approx(-best.fun, abs=1e-7)
    assert found["units"] == rows["count"].sum()


@pytest.mark.parametrize("distribution", ["weibull", "gamma", "normal"])
def test_intervals_come_from_the_likelihood_s_curvature(distribution):
    (names, family), rows = FAMILIES[distribution], mixed(3)
    found = fit(rows, distribution).iloc[0]
    ours, steps = found[list(names)].to_numpy(float), 1e-3 * np.eye(2)

    def bend(a, b):
        corners = [(s * t, np.exp(s * a + t * b)) for s in (1, -1) for t in (1, -1)]
        return sum(sign * log_likelihood(family(*ours * by), rows) for sign, by in corners) / 4e-6

    errors = np.sqrt(np.diag(np.linalg.inv([[-bend(a, b) for a in steps] for b in steps])))
    for name, value, error in zip(names, ours, errors, strict=True):
        ends = value * np.exp(stats.t.interval(0.95, found["failures"] - 1, scale=error))
        assert [found[f"{name}_low"], found[f"{name}_high"]] == pytest.approx(ends, rel=1e-4)


def test_closed_forms():
    time = np.array([120.0, 340, 560, 910, 1500])
    rows = pd.DataFrame({"part": "A", "time": time, "failed": True})
    found = fit(rows, "lognormal").iloc[0]
    mu, sigma = np.log(time).mean(), np.log(time).std()
    high = mu + 2.776445 * sigma / np.sqrt(5)
    assert [found["mu"], found["sigma"], found["mu_high"]] == pytest.approx([mu, sigma, high])
    found = fit(rows.assign(failed=time < 900), "exp").iloc[0]
    mtbf = time.sum() / 3
    assert [found["mtbf"], found["mtbf_low"]] == pytest.approx(
        [mtbf, mtbf / np.exp(1.959964 / 3**0.5)]
    )


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "gamma", "normal"])
def test_where_no_finite_fit_exists_the_line_says_so(distribution):
    rows = [
        ("none failed", 500, "no", None),
        *[("tied and last", 500, failed, None) for failed in ("yes", "yes", "no")],
        ("one failure", 500, "yes", None),
        *[("overlapping", time, "yes", 600) for time in (100, 300)],
        ("one inspection", 0, "yes", 500),
        ("one inspection", 500, "no", None),
        ("never seen working", 0, "yes", 500),
        *[("sound", time, "yes", None) for time in (400, 500, 700)],
    ]
    fits = fit(pd.DataFrame(rows, columns=["part", "time", "failed", "upper"]), distribution)
    assert fits["part"].iloc[[0, -1]].tolist() == ["none failed", "sound"]
    figures = fits.drop(columns=["part", "units", "failures", "distribution", "message"])
    assert figures.iloc[:-1].isna().all(axis=None)
    assert figures.iloc[-1].notna().all()
    assert fits["message"].iloc[:-1].str.startswith("No finite fit exists").all()
    assert any("No finite fit exists for none failed" in line for line in fits.attrs["warnings"])


@pytest.mark.parametrize("shape", [0.15, 1, 400])
@pytest.mark.parametrize("scale", [1e-2, 1e5])
def test_extreme_lives_solve_the_weibull_equation(shape, scale):
    time = scale * (-np.log(np.linspace(0.1, 0.9, 9))) ** (1 / shape)
    log = np.log(time / scale)
    k = optimize.brentq(
        lambda k: np.average(log, weights=special.softmax(k * log)) - 1 / k - log.mean(), 0.01, 2000
    )
    assert fit(pd.DataFrame({"time": time, "failed": 1}))["shape"][0] == pytest.approx(k, rel=1e-8)


@pytest.mark.parametrize("distribution", FAMILIES)
def test_saved_fits_open_as_a_parts_table(distribution, tmp_path):
    names, family = FAMILIES[distribution]
    fits = fit(mixed(4), distribution)
    fits.to_csv(tmp_path / "fits.csv", index=False)
    table = sw.tables(sw.Scenario(tmp_path / "fits.csv", mission=500))
    assert table["support"].iloc[0] == pytest.approx(family(*fits.loc[0, list(names)]).sf(500))


def test_an_unknown_distribution_is_refused():
    with pytest.raises(sw.InputError, match="Did you mean weibull"):
        fit(mixed(1), "wiebull")


def plotted(fits, part=None):
    """Ages and shares failed, of the points on Weibull paper."""
    ages, heights = probability(fits, part).axes[0].lines[0].get_data()
    return ages, -np.expm1(-np.exp(heights))


def test_points_lie_halfway_up_kaplan_and_meier_s_steps():
    rows = {"time": [10, 20, 30, 40, 50], "failed": [1, 0, 1, 1, 0], "entry": [0, 0, 0, 15, 35]}
    ages, shares = plotted(fit(pd.DataFrame(rows)).head())
    alive = np.cumprod([1, 2 / 3, 1 / 2, 1 / 2])
    assert ages.tolist() == [10, 30, 40]
    assert shares == pytest.approx(1 - (alive[1:] + alive[:-1]) / 2)


def test_points_of_inspections_share_out_the_wide_intervals():
    rows = {"time": [0, 1, 0, 2], "upper": [1, 2, 2, None], "count": [1, 3, 4, 12]}
    _, shares = plotted(fit(pd.DataFrame(rows).assign(failed=[1, 1, 1, 0])))
    assert shares == pytest.approx([0.1, 0.4], abs=1e-6)  # the four are shared out as 1 to 3


@pytest.mark.parametrize("earliest", [0, 300])
def test_points_of_many_mixed_records_follow_the_true_life(earliest):
    rows = mixed(5, 6000)
    lone = pd.DataFrame({"part": ["P5"], "time": 50.0, "failed": True})  # fails before others enter
    rows = pd.concat([rows[rows["entry"] >= earliest], lone])
    ages, shares = plotted(fit(rows), "P5")
    assert len(ages) > 100
    assert shares == pytest.approx(stats.weibull_min.cdf(ages, 2.5, scale=1000), abs=0.04)


def test_a_picture_without_a_fit_says_so():
    fits = fit(pd.DataFrame({"part": ["$a$", "b"], "time": 5, "failed": [True, False]}))
    assert "No finite fit" in probability(fits).axes[0].get_title("left")
    assert "No unit has failed" in probability(fits, "b").axes[0].texts[0].get_text()
    with pytest.raises(sw.InputError, match="no part 'c'"):
        probability(fits, "c")


def test_a_total_and_a_category_of_outcomes(write):
    rows = "120,1,F\n340,1,F\n510,2,F\n700,1,F\n400,6,C\n800,9,C\nTotal,20,\n"
    fitted = sw.fit(write("time,quantity,category\n" + rows)).iloc[0]
    assert (fitted["units"], fitted["failures"]) == (20, 5)
    assert (fitted["shape"], fitted["scale"]) == pytest.approx((1.68344, 1403.58), rel=1e-5)


def test_a_fit_that_no_plan_could_use_is_said_to_be_out_of_range(write):
    rows = "".join(f"{time},yes,1\n" for time in (0.2, 0.5, 1, 3, 8, 20, 70, 300))
    fitted = sw.fit(write(f"time,failed,count\n{rows}2000,no,3000\n"), "lognormal")
    assert "out of range: its sigma would be 18.5185" in fitted["message"][0]
    assert "No finite fit" not in " ".join(fitted.attrs["warnings"])
