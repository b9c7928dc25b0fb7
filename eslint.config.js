import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

const WIRE_LIBRARIES = { regex: "^(nats|@grpc/.*|grpc-health-check)$", message: "Only shared/transport imports this." };
const OUTSIDE_SHARED = ["cli", "coordinator", "worker"];
const ENGINE = ["experiment", "transport"];

/** Forbids `files` to import from the named folders. */
function importsRunOneWay(files, forbidden, { mayUseWire = false } = {}) {
  const direction = { regex: `^\\.\\./(.*/)?(${forbidden.join("|")})/`, message: "See docs/architecture.md, Folders." };
  const patterns = [...(forbidden.length > 0 ? [direction] : []), ...(mayUseWire ? [] : [WIRE_LIBRARIES])];
  return { files, rules: { "no-restricted-imports": ["error", { patterns }] } };
}

const PLATFORM_DEPENDENT_MATH = ["log", "log1p", "log2", "log10", "exp", "expm1", "pow", "cbrt", "hypot", "random"];

export default defineConfig(
  { ignores: ["dist", "**/generated"] },
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    ignores: ["test/**", "shared/numerics/kernels/assembly/**"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-misused-promises": "error",
      "@typescript-eslint/switch-exhaustiveness-check": "error",
    },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-non-null-assertion": "off" } },
  // AssemblyScript has 64-bit integer literals, and an unrolled loop is entered part-way through a switch.
  { files: ["shared/numerics/kernels/assembly/**"], rules: { "no-loss-of-precision": "off", "no-fallthrough": "off" } },
  importsRunOneWay(["cli/**"], []),
  importsRunOneWay(["coordinator/**"], ["cli", "worker"]),
  importsRunOneWay(["worker/**"], ["cli", "coordinator"]),
  importsRunOneWay(["shared/**"], OUTSIDE_SHARED),
  importsRunOneWay(["shared/transport/**"], OUTSIDE_SHARED, { mayUseWire: true }),
  importsRunOneWay(["shared/studies/**"], [...OUTSIDE_SHARED, ...ENGINE]),
  importsRunOneWay(["shared/summary/**", "shared/data/**"], [...OUTSIDE_SHARED, ...ENGINE, "studies", "estimators"]),
  importsRunOneWay(["shared/estimators/**"], [...OUTSIDE_SHARED, ...ENGINE, "studies", "summary", "data"]),
  importsRunOneWay(["shared/numerics/**"], [...OUTSIDE_SHARED, ...ENGINE, "studies", "summary", "data", "estimators"]),
  {
    files: ["shared/{estimators,studies,summary}/**"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...PLATFORM_DEPENDENT_MATH.map((property) => ({
          object: "Math",
          property,
          message: "Its last bits vary between platforms: use shared/numerics.",
        })),
      ],
    },
  },
);
