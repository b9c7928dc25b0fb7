// Remembers whose function an adapter stands for, so that an error in it can point to the author's line.

export type AnyFunction = (...args: never[]) => unknown;

const authors = new WeakMap<AnyFunction, AnyFunction>();

export function standingFor<Adapter extends AnyFunction>(author: AnyFunction, adapter: Adapter): Adapter {
  authors.set(adapter, author);
  return adapter;
}

export function authorOf(call: AnyFunction): AnyFunction {
  return authors.get(call) ?? call;
}
