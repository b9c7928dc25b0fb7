import { execSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { type IncomingMessage, request, type RequestOptions } from "node:http";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, expect, onTestFinished, test, type TestContext } from "vitest";
import { until } from "../../cluster/support/cluster.js";
import { expectLocalRows, GATED, halfway, SLOW, STUDY } from "../../cluster/support/scenario.js";
import { slurmInstalled, TestSlurm } from "../../cluster/support/slurm.js";
import { BIN, mcgrid, resultOf, ROOT, rowOf, scratchFolder, start } from "../../support/cli.js";
import { installed, natsServer, needs } from "../../support/tools.js";

const MARKUP = `<img src=x onerror="document.body.remove()"></script>`;
const browserProgram = installed("chromium", "chromium-browser", "google-chrome");
let browser: Browser | undefined;
afterAll(() => browser?.close());

type Command = Pick<ReturnType<typeof start>, "output">;

function addressOf({ output }: Command) {
  return until("the address is printed", () => /http:\/\/127\.0\.0\.1:\d+\/\S+/.exec(output.stderr)?.[0]);
}

/**
 * Opens a command's page once its progress shows `reached`. When the test ends, the page must have asked for nothing else
 * and broken no rule of its policy.
 */
async function opened(command: Command, context: TestContext, reached: string, { bypassCSP = false } = {}) {
  needs(context, browserProgram);
  browser ??= await chromium.launch({ executablePath: browserProgram() });
  const [page, address] = [await browser.newPage({ bypassCSP }), await addressOf(command)];
  const troubles: string[] = [];
  page.setDefaultTimeout(100_000);
  page.on("request", (request) => request.url().startsWith(address) || troubles.push(request.url()));
  page
    .on("console", (message) => troubles.push(message.text()))
    .on("pageerror", ({ message }) => troubles.push(message));
  context.onTestFinished(async () => {
    await page.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(address);
  await page.locator("#progress").getByText(reached).waitFor();
  // Another view is drawn at once, whereas this one may wait long on a busy machine.
  await page.goto(`${address}?measure=`);
  return page;
}

/** A local run that stops at replication 100 until the gate is opened. */
function gatedRun(words: string | string[]) {
  const folder = scratchFolder();
  const gate = join(folder, "gate");
  writeFileSync(gate, "");
  const run = start(words, { env: { TEST_GATE: gate, TMPDIR: folder } });
  onTestFinished(() => void run.child.kill("SIGKILL"));
  return { ...run, folder, open: () => rmSync(gate) };
}

/** The page's bias and its MCSE must be those of a run that has just so many replications. */
async function expectFiguresOf(page: Page, replications: number) {
  await page.locator("#estimates").getByText(`${replications} replications, seed 1`).waitFor();
  const [{ rows }, headings, cells] = await Promise.all([
    resultOf(`run ${STUDY} --reps ${replications} --threads 1`),
    page.locator("thead th:not(.words)").allTextContents(),
    page.locator("td").allTextContents(),
  ]);
  const { value, mcse } = rowOf({ rows }, "draw", rows[0].quantity, "bias");
  const shown = cells[headings.indexOf("bias")].replace("−", "-").match(/-?[\d.]+/g)!;
  for (const [i, expected] of [value, mcse].entries())
    expect(shown[i]).toBe(expected.toFixed(shown[i].split(".")[1].length));
}

test("a long cell shows its estimates so far, then a narrowing band and the end", async (context) => {
  const run = gatedRun(`${GATED} --threads 1 --format json --live`);
  const page = await opened(run, context, "100 of 200 replications");
  await expectFiguresOf(page, 100);
  expect(await page.locator(".key span").allTextContents()).toEqual(["1 begun"]);
  run.open();
  await page.getByText("Finished").waitFor();
  await expectFiguresOf(page, 200);
  const tips = await page.locator("section", { hasText: "Bias" }).locator("[aria-label=dot] title").allTextContents();
  const widths = tips.map((tip) => /from (\S+) to (\S+)/.exec(tip)!).map(([, from, to]) => Number(to) - Number(from));
  expect(widths.at(-1)).toBeLessThan(widths.at(-2)!);
  await expectLocalRows(run);
  expect(await page.locator("#lost").isVisible()).toBe(false);
  expect(readdirSync(run.folder).filter((name) => !name.startsWith("gate"))).toEqual([]);
});

test("failures come with commands that replay them, names stay text, and Ctrl-C is shown", async (context) => {
  const words = "run test/cli/live/fixtures/troubled-study.js --reps 200 --shard-size 10 --threads 1 --live".split(" ");
  const run = gatedRun([...words, "--set", `kind=broken,it's ${MARKUP}`]);
  // Without its content policy, so that the escaping itself is what is tested.
  const page = await opened(run, context, "100 of 400", { bypassCSP: true });
  await page.getByText(`${MARKUP} failed in 10 of 100 replications: gave up at ${MARKUP}`).waitFor();
  await page.locator(".failure", { hasText: `broke at ${MARKUP}` }).waitFor();
  expect(await page.locator("h1").textContent()).toBe(MARKUP);
  expect(await page.locator("#page > *").allTextContents()).toEqual(["kind=broken", `kind=it's ${MARKUP}`]);
  expect(await page.locator("#troubles").textContent()).toContain("failed in over 5% of the replications");
  expect(await page.locator("img").count()).toBe(0);
  const replayed = (await page.locator("code").allTextContents()).map((command) =>
    execSync(`${command.replace("mcgrid", `"${process.execPath}" "${BIN}"`)} 2>&1 || true`, { encoding: "utf8" }),
  );
  expect(replayed).toEqual([expect.stringContaining("broke at"), expect.stringContaining("gave up at")]);
  run.child.kill("SIGINT");
  await page.getByText("Stopped").waitFor();
  expect((await run.finished).status).toBe(130);
});

test("a large grid is shown a page at a time, and any page can be reached", async (context) => {
  const spec = join(scratchFolder(), "grid.json");
  const cells = [...Array.from({ length: 3000 }, (_, i) => ({ mean: i + 1 })), { mean: 0, vice: "hangs" }];
  writeFileSync(spec, JSON.stringify({ study: join(ROOT, STUDY), cells, replications: 16 }));
  const run = gatedRun(`run ${spec} --threads 1 --format csv --live`);
  const page = await opened(run, context, "3,000 of 3,001 cells done");
  expect(await page.locator(".key").textContent()).toContain("3,000 done");
  expect(await page.locator("#page > *").count()).toBe(100);
  await page.locator(".blocks a").nth(24).click();
  await page.getByText("cells 2,401 to 2,500").waitFor();
  await page.getByRole("link", { name: "rmse" }).click();
  await page.locator("section h2", { hasText: "Root mean squared error" }).waitFor();
  expect(await page.locator("tbody th").first().textContent()).toBe("2401");
  expect((await (await fetch(`${await addressOf(run)}?page=1e9`)).text()).length).toBeLessThan(200_000);
});

test("only a GET of the secret address, under a loopback name, is answered", async () => {
  const run = gatedRun(`${GATED} --threads 1 --live`);
  const address = await addressOf(run);
  const { origin, port } = new URL(address);
  const ask = async (url: string, options: RequestOptions = {}) => {
    const [response] = (await once(request(url, options).end(), "response")) as [IncomingMessage];
    return response.destroy();
  };
  expect(address).toMatch(/\/[0-9a-f]{32}\/$/);
  expect((await ask(address)).headers["content-security-policy"]).toMatch(/^default-src 'none'; script-src 'sha256-/);
  const answers = await Promise.all([
    ask(address, { headers: { host: "localhost:9000" } }),
    ask(address, { headers: { host: `example.test:${port}` } }),
    ask(`${address}events`, { headers: { host: "127.0.0.1.example.test" } }),
    ask(address, { method: "POST" }),
    ...["/", "/events", `/${"0".repeat(32)}/`].map((path) => ask(origin + path)),
    ask(`${address}journal.log`),
  ]);
  expect(answers.map(({ statusCode }) => statusCode)).toEqual([200, 403, 403, 405, 404, 404, 404, 404]);
  run.open();
  expect((await run.finished).status).toBe(0);
});

test("a port in use, a word in the port's place and a run that ends at once are refused before any work", async () => {
  const taken = createServer().listen(0, "127.0.0.1");
  await once(taken, "listening");
  onTestFinished(() => void taken.close());
  const [{ port }, out] = [taken.address() as AddressInfo, join(scratchFolder(), "out")];
  for (const [words, message] of [
    [`${GATED} --out ${out} --live ${port}`, `Port ${port} is in use`],
    [`run --live ${STUDY}`, `--live is followed by "${STUDY}", which is not a port`],
    [`${GATED} --live --detach`, "Add --live to mcgrid watch"],
    [`${GATED} --live --part 1/2`, "--part needs --out"],
  ])
    expect(await mcgrid(words)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
  expect(existsSync(out)).toBe(false);
});

test("watch shows a cluster's running cell, and then its end", SLOW, async (context) => {
  needs(context, natsServer, browserProgram);
  const { cluster, gate, run } = await halfway(context);
  const watch = cluster.start(`watch ${/Experiment (\w+)/.exec(run.output.stderr)![1]} --live --format json`);
  const page = await opened(watch, context, "100 of 200");
  await expectFiguresOf(page, 100);
  gate.open();
  await page.getByText("Finished").waitFor();
  await expectFiguresOf(page, 200);
  await expectLocalRows(watch);
});

test("watch joins the finished and the running parts of a folder on Slurm", SLOW, async (context) => {
  needs(context, slurmInstalled, browserProgram);
  const [slurm, folder] = [await new TestSlurm().start(), scratchFolder()];
  context.onTestFinished(() => slurm.close());
  const [gate, out] = [join(folder, "gate"), join(folder, "out")];
  const place = { env: { ...slurm.env, TEST_GATE: gate } };
  const words = `run ${STUDY} --reps 160 --shard-size 10`;
  writeFileSync(gate, "");
  await mcgrid(`${words} --slurm 2 --out ${out} --detach`, place);
  const watch = start(`watch ${out} --live --format json`, place);
  context.onTestFinished(() => void watch.child.kill());
  const page = await opened(watch, context, "100 of 160");
  // Part 1 has 80 replications, and part 2 the 20 before the gate.
  await expectFiguresOf(page, 100);
  rmSync(gate);
  await page.getByText("Finished").waitFor();
  await expectFiguresOf(page, 160);
  await expectLocalRows(watch, words);
});
