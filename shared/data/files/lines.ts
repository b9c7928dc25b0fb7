/** A text's lines, cut out when asked for: millions of separate strings would take five times the text's memory. */
export interface Lines {
  /** Where each line begins, and then where the last one ends. */
  starts: Int32Array;
  length: number;
  at(index: number): string;
}

/** The next offset of a character, or the end of the text. */
export function nextOffset(text: string, character: string, from: number): number {
  const found = text.indexOf(character, from);
  return found < 0 ? text.length : found;
}

/** A line ends with \n, \r, \r\n or \r\r\n. Stops after `most` lines. */
export function linesOf(text: string, most: number): Lines {
  let starts = new Int32Array(1024);
  let length = 1;
  let [feed, carriage] = [-1, -1];
  for (; length < most; length++) {
    const from = starts[length - 1];
    if (feed < from) feed = nextOffset(text, "\n", from);
    if (carriage < from) carriage = nextOffset(text, "\r", from);
    const first = Math.min(feed, carriage);
    if (first === text.length) break;
    const endsWithFeed = feed < text.length && (feed <= first + 1 || (feed === first + 2 && text[first + 1] === "\r"));
    if (length + 1 === starts.length) {
      const longer = new Int32Array(2 * starts.length);
      longer.set(starts);
      starts = longer;
    }
    starts[length] = (endsWithFeed ? feed : carriage) + 1;
  }
  starts[length] = text.length;
  return {
    starts: starts.subarray(0, length + 1),
    length,
    at(index) {
      let end = starts[index + 1];
      while (end > starts[index] && (text[end - 1] === "\n" || text[end - 1] === "\r")) end--;
      return text.slice(starts[index], end);
    },
  };
}
