/** A text's lines, cut out when asked for: millions of separate strings would take five times the text's memory. */
export interface Lines {
  /** Where each line begins, and then where the last one ends. */
  starts: Int32Array;
  length: number;
  at(index: number): string;
}

/** Stops after `most` lines. */
export function linesOf(text: string, most: number): Lines {
  const lineEnd = /\r\r\n|\r\n|\n|\r/g;
  let starts = new Int32Array(1024);
  let length = 1;
  for (; length < most && lineEnd.test(text); length++) {
    if (length + 1 === starts.length) {
      const longer = new Int32Array(2 * starts.length);
      longer.set(starts);
      starts = longer;
    }
    starts[length] = lineEnd.lastIndex;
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
