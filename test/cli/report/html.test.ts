import { type Browser, chromium } from "playwright-core";
import { afterAll, expect, test, type TestContext } from "vitest";
import type { Result } from "../../../shared/result.js";
import { installed, needs } from "../../support/tools.js";
import { AWKWARD_NAMES, awkwardResult, gridResult, rendered, resultWith, row } from "./fixtures.js";

const browserProgram = installed("chromium", "chromium-browser", "google-chrome");
let browser: Browser | undefined;
afterAll(() => browser?.close());

/** Opens a report offline, and checks that it asks for nothing else. */
async function opened(result: Result, context: TestContext) {
  needs(context, browserProgram);
  browser ??= await chromium.launch({ executablePath: browserProgram() });
  // Without its content policy, so that the escaping itself is what is tested.
  const page = await browser.newPage({ offline: true, bypassCSP: true });
  const troubles: string[] = [];
  page.on("request", (request) => troubles.push(request.url()));
  page.on("console", (message) => troubles.push(message.text()));
  await page.setContent(await rendered(result, "html"));
  expect(troubles).toEqual([]);
  return page;
}

test("a simulation has its tables, a band for each method, the nominal level and its provenance", async (context) => {
  const page = await opened(gridResult(), context);
  expect(await page.locator("h2").allTextContents()).toEqual([
    "Bias",
    "Root mean squared error",
    "Coverage",
    "Size and power",
    "To run this again",
  ]);
  expect(await page.locator("td").first().innerText()).toBe("−0.417\n(0.012)");
  expect(await page.locator("dl").innerText()).toMatch(/mcgrid run toy[^]*seed\s+7/);

  const coverage = page.locator("section", { hasText: "Coverage" }).locator(".panel").first();
  const boxes = async (selector: string) =>
    Promise.all((await coverage.locator(selector).all()).map(async (mark) => (await mark.boundingBox())!));
  const [bands, dots, [nominal]] = await Promise.all(
    ["[aria-label=area] path", "[aria-label=dot] > :first-child", "[aria-label=rule] line"].map(boxes),
  );
  expect(bands.map(({ width }) => width > 250)).toEqual([true, true]);
  // At T = 60, ols is twice as far below 0.95 as gls.
  const [ols, gls] = dots.map(({ y, height }) => y + height / 2 - (nominal.y + nominal.height / 2));
  expect(gls).toBeGreaterThan(10);
  expect(ols / gls).toBeCloseTo(2, 1);
});

test("a bootstrap has its draws, critical values and observed statistic", async (context) => {
  const rows = Object.entries({ statistic: 8, q90: 4, q95: 6, "bootstrap-p-value": 0.02 }).map(([measure, value]) =>
    row({}, "joint", measure, value),
  );
  const distributions = [
    { method: "joint", quantity: "slope", observed: 8, lower: 0, upper: 10, counts: [500, 300, 100, 60, 40] },
  ];
  const page = await opened(resultWith(rows, { kind: "bootstrap", distributions }), context);
  expect(await page.locator("[aria-label=rect] rect").count()).toBe(5);
  expect(await page.locator("[aria-label=text] text").allTextContents()).toEqual(["q90", "q95"]);
  expect(await page.locator(".panel").textContent()).toContain("observed 8, p = 0.02");
  const positions = await page
    .locator(".panel [aria-label=rule] line")
    .evaluateAll((lines) => lines.map((line) => Number(line.getAttribute("x1"))));
  const [q90, q95, observed] = positions.slice(-3);
  expect(q95).toBeGreaterThan(q90);
  // Positions are written to a hundredth of a pixel.
  expect(Math.abs(observed - 2 * q95 + q90)).toBeLessThanOrEqual(0.02);
});

test("names stay text in tables, charts and provenance", async (context) => {
  const result = awkwardResult();
  const oneCell = { ...result, rows: result.rows.filter(({ cell }) => cell.T === 60) };
  for (const shown of [result, oneCell]) {
    const page = await opened(shown, context);
    expect(await page.locator("script, img").count()).toBe(0);
    expect(await page.title()).toContain(AWKWARD_NAMES[0]);
    expect(await page.locator("table").innerText()).toContain(AWKWARD_NAMES[0]);
    expect(await page.locator("[aria-label=dot] title").first().textContent()).toContain(AWKWARD_NAMES[0]);
  }
});
