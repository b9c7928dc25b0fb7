import { Matrix } from "../linear/matrix.js";
import type { Random } from "./random.js";

type See = (name: string, args: unknown[], drawn: unknown) => void;

function brief(argument: unknown): unknown {
  if (argument instanceof Matrix) return `a ${argument.rows}×${argument.columns} matrix`;
  return typeof argument === "object" ? `[${String(argument).replaceAll(",", ", ")}]` : argument;
}

/** A generator that gives the same draws as `random`, and shows each one to `see`, those of its forks included. */
export function watchDraws(random: Random, see: See, prefix: string = ""): Random {
  return new Proxy(random, {
    get(target, name) {
      const member: unknown = Reflect.get(target, name);
      if (typeof member !== "function") return member;
      return (...args: unknown[]): unknown => {
        const drawn: unknown = member.apply(target, args);
        if (name === "fork") return watchDraws(drawn as Random, see, `${prefix}fork(${JSON.stringify(args[0])}).`);
        if (typeof drawn === "number" || drawn instanceof Matrix) see(prefix + String(name), args.map(brief), drawn);
        return drawn;
      };
    },
  });
}
