// Bootstrap intervals for the mean and the Sharpe ratio of one column of excess returns:
//   mcgrid bootstrap examples/sharpe-ratio.ts --data examples/data/factors.csv --variables Mkt-RF
import { centred, defineStudy, dot } from "mcgrid";

export default defineStudy({
  name: "sharpe-ratio",
  bootstrap: {
    resample: "stationary",
    statistic(data) {
      const returns = data.column(0);
      const T = returns.rows;
      const mean = returns.sum() / T;
      const sharpe = mean / Math.sqrt(dot(centred(returns), returns) / (T - 1));
      return {
        mean,
        // The standard error under iid normal returns (Lo 2002) only studentizes the draws.
        sharpe: { estimate: sharpe, se: Math.sqrt((1 + (sharpe * sharpe) / 2) / T) },
      };
    },
  },
});
