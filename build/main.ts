// Makes dist/, which is the whole product.
import { writeFileSync } from "node:fs";
import { z } from "zod";
import { experimentSchema } from "../shared/experiment/spec/spec-schema.js";
import { bundle } from "./bundle.js";
import { compileAddon } from "./compile-addon.js";
import { declareTypes } from "./declare-types.js";
import { compileKernels, compileProtos } from "./generate.js";

compileKernels();
compileProtos();
await bundle();
compileAddon();
writeFileSync("dist/experiment.schema.json", JSON.stringify(z.toJSONSchema(experimentSchema), null, 2));
declareTypes();
