// The software that a study in R or Python runs on. The same draws give the same bits only in the same environment.
import type { Environment } from "../result.js";
import { listed } from "../wording.js";

export type LanguageName = Environment["language"];

export function languageOf(path: string): LanguageName | undefined {
  return /\.py$/i.test(path) ? "Python" : /\.r$/i.test(path) ? "R" : undefined;
}

/** Reads the `environment` of a Work, which is empty for a study in TypeScript. */
export function environmentIn(text: string): Environment | undefined {
  return text === "" ? undefined : (JSON.parse(text) as Environment);
}

/** "R 4.2.2, with sandwich 3.0-2, zoo 1.8-11". */
export function describeEnvironment({ language, version, packages }: Environment): string {
  const named = Object.entries(packages).map((entry) => entry.join(" "));
  return `${language} ${version}${named.length > 0 ? `, with ${named.join(", ")}` : ""}`;
}

/** "no sandwich 3.0-2" or "R 4.3.1 instead of 4.2.2": what `found` has in place of `wanted`, if they differ. */
export function shortfall(wanted: Environment, found: Environment): string | undefined {
  const [needed, present] = [wanted, found].map(
    ({ language, version, packages }) => new Map([[language, version], ...Object.entries(packages)]),
  );
  const gaps = [...new Set([...needed.keys(), ...present.keys()])].flatMap((name) => {
    const [should, is] = [needed.get(name), present.get(name)];
    // A further package counts, since code may use one if it is there.
    if (should === undefined) return `${name} ${is} as well`;
    return is === should ? [] : is === undefined ? `no ${name} ${should}` : `${name} ${is} instead of ${should}`;
  });
  return gaps.length > 0 ? listed(gaps) : undefined;
}

/** How the environment of stored work differs from that of other work of the same study. */
export function environmentChange(stored: string, other: string): string {
  const [before, now] = [environmentIn(stored), environmentIn(other)];
  return `it was computed with ${(before && now && shortfall(now, before)) ?? "other software"}`;
}
