// esbuild makes a file for each set of entry points that share some code. A run would load over eighty, at about a
// millisecond each. If every entry point that uses part of a layer imports all of it, the layer becomes one file.
import { readFileSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import type { Metafile, Plugin } from "esbuild";

/** These must load without a layer, which reserves more memory than `ulimit -v` may allow. */
const BEFORE_LAYERS = ["cli/main.ts", "cli/restart.ts"];

function loadedBy(roots: readonly string[], { inputs }: Metafile): Set<string> {
  const loaded = new Set(roots);
  for (const file of loaded) {
    for (const { path, kind, external } of inputs[file].imports)
      if (!external && kind !== "dynamic-import") loaded.add(path);
  }
  return loaded;
}

/** Each layer is what its roots load, less the layers before it. `imports` is from a build without this plugin. */
export function inLayers(layers: readonly string[][], imports: Metafile): Plugin {
  const members = layers.map((roots) => loadedBy(roots, imports));
  const entryPoints = new Set(Object.values(imports.outputs).map(({ entryPoint }) => entryPoint));
  return {
    name: "layers",
    setup(build) {
      build.onLoad({ filter: /\.ts$/ }, ({ path }) => {
        const file = relative(".", path).replaceAll(sep, "/");
        if (!entryPoints.has(file) || BEFORE_LAYERS.includes(file)) return undefined;
        const highest = Math.max(
          ...[...loadedBy([file], imports)].map((used) => members.findIndex((layer) => layer.has(used))),
        );
        const added = layers
          .slice(0, highest + 1)
          .flat()
          .map((root) => `import ${JSON.stringify(resolve(root))};`);
        return { contents: readFileSync(path, "utf8") + added.join(""), loader: "ts" };
      });
    },
  };
}
