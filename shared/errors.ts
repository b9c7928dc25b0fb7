/** Input that the user can fix. The message names the cause and the remedy; the command exits with status 2. */
export class InputError extends Error {
  override name = "InputError";
}

/** A run that could not go on, for a reason that the message explains; the command exits with status 1. */
export class RunError extends Error {
  override name = "RunError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a system error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}
