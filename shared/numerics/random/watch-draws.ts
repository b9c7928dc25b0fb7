import type { Random } from "./random.js";

/** A generator that gives the same draws as `random`, and shows each call to `see`. */
export function watchDraws(random: Random, see: (name: string, args: unknown[], drawn: unknown) => void): Random {
  return new Proxy(random, {
    get(target, name) {
      const member: unknown = Reflect.get(target, name);
      if (typeof member !== "function") return member;
      return (...args: unknown[]): unknown => {
        const drawn: unknown = member.apply(target, args);
        see(String(name), args, drawn);
        return drawn;
      };
    },
  });
}
