// What a kind of figure is given, and what it returns. Neither it nor the drawing reads a file, a clock or a terminal.
import type { Markish } from "@observablehq/plot";
import type { View } from "../../shared/result.js";
import type { Axis } from "./drawing/axes.js";
import type { Key } from "./drawing/pens.js";

export const MAX_PANELS = 12;

/** What the reader asked for. Whatever is absent gets a default. */
export interface Request extends Pick<View, "methods" | "quantities" | "measures"> {
  /** The parameter along the horizontal axis. */
  along?: string;
  /** Whether an estimator is shown by its estimates or by its t-ratios. */
  of?: "estimate" | "t";
  /** What test statistics are compared with, such as "chi2:3". */
  distribution?: string;
  discrepancy?: boolean;
  /** The largest nominal level of a p-value plot. */
  upTo?: number;
}

export interface Panel {
  title: string;
  x: Axis;
  y: Axis;
  /** Nothing is clipped, so these must keep within the axes. */
  marks: Markish[];
  /** Of the frame, in pixels. By default it follows from the width. */
  height?: number;
  /** Drawn beneath the frame, against the same horizontal axis. Its vertical unit is the pixel, from the top. */
  footer?: { height: number; marks(width: number): Markish[] };
}

export interface Figure {
  panels: Panel[];
  legend: Key[];
  /** What a reader of the figure has to know. They are printed beneath it. */
  notes: string[];
  /** What its maker may want to know, such as the flag that adds the methods that were left out. */
  hints: string[];
  /** Narrow panels go side by side in a column of a page; wide ones never do. */
  shape?: "narrow" | "wide";
}
