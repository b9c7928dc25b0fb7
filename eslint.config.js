import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";
import { rules as importRules } from "./build/import-rules.js";

const WIRE_LIBRARIES = { regex: "^(nats|@grpc/.*|grpc-health-check)$", message: "Only shared/transport imports this." };

/** From the top down. Folders of one layer do not import each other; the last holds the loose files of shared/. */
const LAYERS = [
  ["cli/"],
  ["client/"],
  ["coordinator/", "worker/"],
  ["shared/transport/"],
  ["shared/experiment/"],
  ["shared/studies/", "shared/languages/"],
  ["shared/study/loading/"],
  ["shared/toolbox/"],
  ["shared/study/"],
  ["shared/estimators/", "shared/summary/", "shared/data/"],
  ["shared/numerics/"],
  ["shared/"],
];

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
  {
    files: ["{cli,client,coordinator,worker,shared}/**"],
    plugins: { imports: { rules: importRules } },
    rules: {
      "imports/one-way": ["error", LAYERS],
      "imports/no-circle": "error",
      "no-restricted-imports": ["error", { patterns: [WIRE_LIBRARIES] }],
    },
  },
  { files: ["shared/transport/**"], rules: { "no-restricted-imports": "off" } },
  {
    files: ["shared/{estimators,study,studies,summary,toolbox}/**"],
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
