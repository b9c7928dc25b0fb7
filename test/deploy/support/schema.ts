// Type-checks manifests against the Kubernetes API's types. Unlike a JSON Schema validator, tsc refuses misspelt fields.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { scratchFolder } from "../../support/cli.js";
import { pinnedPackage } from "../../support/pinned-package.js";
import type { Manifest } from "./chart.js";

export function apiTypes() {
  return {
    core: pinnedPackage("kubernetes-types@1.30.0", "d32819b4ed5c74fe783040b3739a80f99bc18beaefe6d50f64a214aa9b5c848d"),
    "keda.sh": pinnedPackage(
      "@kubernetes-models/keda@0.4.2",
      "57899c506896ebc8d79d815c39d57fa0f931519907b98a2d24ccef31cb61b604",
    ),
    "monitoring.coreos.com": pinnedPackage(
      "@kubernetes-models/prometheus-operator@4.4.4",
      "8d957bf757f7de9dcc3974ab5abdd522e254202ed6b59723ea01e0b3097016b7",
    ),
  };
}

function typeOf({ apiVersion, kind }: Manifest): string {
  const { core, ...custom } = apiTypes();
  const [version, group = "core"] = apiVersion.split("/").reverse();
  if (!(group in custom)) return `import("${core}/${group.split(".")[0]}/${version}").${kind}`;
  const resource = `import("${custom[group as keyof typeof custom]}/${apiVersion}/${kind}").I${kind}`;
  return `Omit<${resource}, "metadata"> & { metadata: import("${core}/meta/v1").ObjectMeta }`;
}

/** The API takes a quantity as a number too, and its types do not. */
function quantitiesAsText(key: string, value: unknown): unknown {
  return key === "cpu" && typeof value === "number" ? String(value) : value;
}

export function schemaErrors(manifests: Manifest[]): string[] {
  const file = join(scratchFolder(), "manifests.ts");
  const declarations = manifests.map(
    (manifest, index) => `const manifest${index}: ${typeOf(manifest)} = ${JSON.stringify(manifest, quantitiesAsText)};`,
  );
  writeFileSync(file, declarations.join("\n"));
  const options = { strict: true, skipLibCheck: true, lib: ["lib.es5.d.ts"], types: [] };
  const program = ts.createProgram([file], options);
  return ts
    .getPreEmitDiagnostics(program, program.getSourceFile(file))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"));
}
