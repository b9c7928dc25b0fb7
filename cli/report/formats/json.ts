/** An object as JSON, with each element of its lists on a line of its own. */
export function* jsonOf(object: object): Iterable<string> {
  let opening = "{\n";
  for (const [name, value] of Object.entries(object)) {
    if (value === undefined) continue;
    yield `${opening}  ${JSON.stringify(name)}: `;
    opening = ",\n";
    if (Array.isArray(value) && value.length > 0) {
      for (let i = 0; i < value.length; i++) yield `${i === 0 ? "[" : ","}\n    ${JSON.stringify(value[i])}`;
      yield "\n  ]";
    } else {
      yield JSON.stringify(value);
    }
  }
  yield "\n}\n";
}
