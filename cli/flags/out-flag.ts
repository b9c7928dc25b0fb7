// The folder for a run's ledger: the one that --out names, or else a temporary one.
import { existsSync, mkdtempSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError, messageOf } from "../../shared/errors.js";

function namesFile(path: string): boolean {
  return existsSync(path)
    ? !statSync(path).isDirectory()
    : /\.(csv|json|tex|html|md|txt|xlsx|dta|parquet)$/i.test(path);
}

export function checkOut(out: string | undefined): void {
  if (out === "") throw new InputError("--out is empty. Give it a folder.");
  if (out !== undefined && namesFile(out)) {
    throw new InputError(
      `--out takes a folder for the ledger, and ${out} names a file. ` +
        "To save the results, add --format csv (or latex, html, json) and > FILE.",
    );
  }
}

export function temporaryFolder(prefix: string): string {
  try {
    return mkdtempSync(join(tmpdir(), prefix));
  } catch (error) {
    throw new InputError(`Cannot make a temporary folder (${messageOf(error)}). Add --out FOLDER, or set TMPDIR.`);
  }
}
