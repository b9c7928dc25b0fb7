import { expect, test } from "vitest";
import { BUILT_IN_STUDIES } from "../../../shared/studies/registry.js";
import { mcgrid } from "../../support/cli.js";

test("studies lists every study and preset", async () => {
  const { stdout } = await mcgrid("studies");
  for (const { name, paper, load } of BUILT_IN_STUDIES) {
    expect(stdout).toContain(`${name}: `);
    for (const table of Object.keys((await load()).default.paper!.presets))
      expect(stdout).toContain(`  ${paper}/${table} `);
  }
});

test("a study's page has its parameters, methods and commands on data", async () => {
  const { stdout } = await mcgrid("studies beta-pricing", { env: { COLUMNS: "400" } });
  expect(stdout).toMatch(/^ {2}assets .*one of ff25, industry48; default: ff25/m);
  expect(stdout).toContain("equality-gls [mcgrid]");
  expect(stdout).toMatch(/mcgrid bootstrap beta-pricing\n[^]*--resample/);
  expect(await mcgrid("studies beta-prcing")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Did you mean"),
  });
});
