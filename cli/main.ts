#!/usr/bin/env node
// The executable. Loading invoke.ts reserves memory, so a limit on that is dealt with first.
import { addressLimit, NO_GUARD_PAGES } from "../shared/address-space.js";

if (addressLimit() === Infinity || process.execArgv.includes(NO_GUARD_PAGES)) await import("./invoke.js");
else process.exitCode = await (await import("./restart.js")).restartWithinLimit();
