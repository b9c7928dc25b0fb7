/** JSON that is already text, in pieces. */
export class JsonText {
  constructor(readonly pieces: Iterable<string>) {}
}

function* linesOf(items: Iterable<unknown>): Iterable<string> {
  let opening = "[";
  for (const item of items) {
    yield `${opening}\n    ${JSON.stringify(item)}`;
    opening = ",";
  }
  yield opening === "[" ? "[]" : "\n  ]";
}

/** An object as JSON, with each element of its lists, which may be any iterables, on a line of its own. */
export function* jsonOf(object: object): Iterable<string> {
  let opening = "{\n";
  for (const [name, value] of Object.entries(object)) {
    if (value === undefined) continue;
    yield `${opening}  ${JSON.stringify(name)}: `;
    opening = ",\n";
    if (value instanceof JsonText) yield* value.pieces;
    else if (typeof value === "object" && value?.[Symbol.iterator]) yield* linesOf(value);
    else yield JSON.stringify(value);
  }
  yield "\n}\n";
}
