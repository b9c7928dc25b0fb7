// What the names of columns say of them, as the usual sources spell them.
import { folded } from "../names.js";

const MARKET = /^(?:(?:ex)?(?:mkt|market|rm)[-._ ]?(?:rf|excess)?|[ve]wret[dx]|sprtrn)$/;
const LONG_SHORT = /^(?:smb|hml|rmw|cma|mom|umd|wml|[sl]t[-._ ]?rev|bab|qmj)$/;
const RISK_FREE = /^(?:rf|r_f|rfree|risk[-._ ]?free|t[-._ ]?bill)(?![a-z])/;

/** Interest rates that their sources quote in percent a year. */
const QUOTED_YIELD = new RegExp(
  [
    // FRED: bills, constant maturities, overnight rates, commercial paper, corporate bonds, and the OECD's series.
    /^[dw]?tb\d+(?:ms?|wk|yr)?$|^rif[ls]\w+|^[dw]?gs\d+(?:mo?)?$|^(?:fedfunds|dff|ff|effr|obfr|sofr\w*|[dw]?(?:aaa|baa))$/,
    /^(?:d?cp[nf]?\d+m|cd\dm|[md]prime|usd\w{3}d156n|(?:ir3t|irst|irlt|intgst|intdsr)\w+|ecb(?:dfr|mrrfr|estr\w*)|iudsoia)$/,
    // Yahoo, Bloomberg, Datastream, and Welch and Goyal (2008).
    /^\^?(?:irx|fvx|tnx|tyx)\b|^usgg\d+|^us000\dm|^frtb[sw]\dm|^frtcm\w+|^(?:tbl|lty)$/,
    /(?:l|eur|h|sh|t)ibor|sonia|eonia|fed[-._ ]?funds|yield|(?<![a-z])(?:yld|ytm|ann|annual\w*|p\.?a|per (?:year|annum))(?![a-z])/,
  ]
    .map(({ source }) => source)
    .join("|"),
);

/** The columns of a long table, the most reliable first: a ticker or a company's name can change, and a PERMNO cannot. */
export const ASSET_NAMES = [
  /^l?permno$/,
  /^(?:(?:asset|stock|firm|fund|security|portfolio|sec)[-_ ]?id|id|crsp_fundno|dscode|infocode)$/,
  /^(?:isin|sedol|gvkey)$/,
  /^cusip$/,
  /^(?:ticker|tic|symbol|ric)$/,
  /^(?:asset|stock|firm|fund|security|portfolio)[-_ ]?(?:name)?$/,
  /^(?:permco|ncusip|name|comnam|conm)$/,
  /^(?:industry|factor|variable|series)$/,
];
export const RETURN_NAMES = [
  /^(?:ret|returns?|mthret|dlyret|mret|trt1m|(?:total|monthly|daily)[-._ ]?ret(?:urns?)?)$/,
  /^(?:r|value)$/,
];
export const PRICE_NAMES = [
  /^(?:adj(?:usted)?[-._ ]?(?:close|price|prc)?|ri)$/,
  /^(?:close|prices?|prc|mthprc|dlyprc|prcc[dm]|px_last|p|level|nav|value)$/,
];

function matching(pattern: RegExp): (name: string) => boolean {
  return (name) => pattern.test(folded(name));
}

export const isMarketName = matching(MARKET);
export const isReturnName = matching(RETURN_NAMES[0]);
export const isRiskFreeName = matching(RISK_FREE);
export const isYieldName = matching(QUOTED_YIELD);
export const isLevelName = matching(/price|close|level|^(?:s&?p ?500|\^?gspc|spx|djia|nasdaq\w*)$/);

export function isTradedFactorName(name: string): boolean {
  return isMarketName(name) || LONG_SHORT.test(folded(name));
}

/** Mkt-RF, SMB and the like, from which no rate is ever subtracted. */
export function isExcessFactorName(name: string): boolean {
  return LONG_SHORT.test(folded(name)) || (isMarketName(name) && /^ex|rf$|excess$/.test(folded(name)));
}

/** Where a download has opening, high, low and closing prices, the positions of the closes, adjusted if it has those. */
export function closingPrices(names: readonly string[]): number[] | undefined {
  const having = (word: string): number[] => {
    const has = matching(new RegExp(`(?<![a-z])(?:${word})(?![a-z])`));
    return names.flatMap((name, position) => (has(name) ? [position] : []));
  };
  if (["open", "high", "low"].some((word) => having(word).length === 0)) return undefined;
  return [having("adj|adjusted|adjclose"), having("close")].find((found) => found.length > 0);
}
