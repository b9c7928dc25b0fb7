"""What a pandas user runs in place of mcgrid's readers. bench/data-reading.ts times it.

read_data.py panel FILE
read_data.py wide|long RETURNS FACTORS
read_data.py to-stata CSV DTA
"""

import sys

import pandas as pd


def fit_panel(path: str) -> None:
    """Least squares with standard errors clustered by firm."""
    import statsmodels.api as sm

    panel = pd.read_stata(path) if path.endswith(".dta") else pd.read_csv(path)
    model = sm.OLS(panel["y"], sm.add_constant(panel[["x1", "x2", "x3"]]))
    fit = model.fit(cov_type="cluster", cov_kwds={"groups": panel["firm"]})
    print(fit.params, fit.bse)


def join_returns(layout: str, path: str, factors_path: str) -> None:
    """Returns by date and asset, on the dates that the factors have too."""
    table = pd.read_csv(path, parse_dates=["date"])
    if layout == "long":
        returns = table.pivot(index="date", columns="permno", values="ret")
    else:
        returns = table.set_index("date")
    factors = pd.read_csv(factors_path, parse_dates=["date"], index_col="date")
    returns, factors = returns.align(factors, join="inner", axis=0)
    print(returns.shape, factors.shape, returns.isna().any(axis=None))


if __name__ == "__main__":
    if sys.argv[1] == "panel":
        fit_panel(sys.argv[2])
    elif sys.argv[1] == "to-stata":
        pd.read_csv(sys.argv[2]).to_stata(sys.argv[3], write_index=False)
    else:
        join_returns(*sys.argv[1:])
