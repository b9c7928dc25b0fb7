import {
  type InstrumentProducts,
  instrumentProducts,
  type PairProducts,
  pairLimlRoot,
  pairProducts,
} from "../../estimators/instruments/one-regressor-shortcut.js";
import type { Projection } from "../../estimators/instruments/k-class.js";
import {
  fastFactorStructure,
  fastGmmInstrument,
  fastOliveInstrument,
  oliveMoments,
} from "../../estimators/instruments/olive-shortcut.js";
import { once } from "../../estimators/once.js";
import { gram, type Random } from "../../numerics/index.js";
import { drawFullSample, type Panel } from "./full-sample.js";
import { type Design, isCompressed } from "./parameters.js";
import { drawRotatedSample } from "./rotated-sample.js";

/** A panel, and the products from which the methods take their slopes. */
export interface Sample {
  panel: Panel;
  products: PairProducts;
  projection(): Projection<PairProducts>;
  limlRoot(): number;
  olive(): InstrumentProducts;
  gmm2(): InstrumentProducts;
}

function sampleOf(panel: Panel): Sample {
  const { returns, pair, constant } = panel;
  const products = pairProducts(gram(pair));
  const projection = once(() => {
    const residual = pairProducts(panel.unexplained());
    const fitted = { xx: products.xx - residual.xx, xy: products.xy - residual.xy, yy: products.yy - residual.yy };
    return { fitted, residual };
  });
  const moments = once(() => oliveMoments(returns, pair.column(0)));
  return {
    panel,
    products,
    projection,
    limlRoot: once(() => pairLimlRoot(projection())),
    olive: once(() => instrumentProducts(fastOliveInstrument(moments(), 0), pair)),
    gmm2: once(() =>
      instrumentProducts(fastGmmInstrument(moments(), fastFactorStructure(moments(), constant), 0), pair),
    ),
  };
}

export function drawSample(design: Design, random: Random): Sample {
  return sampleOf(isCompressed(design) ? drawRotatedSample(design, random) : drawFullSample(design, random));
}
