// Finds the author's own file and line for a place in a bundled study.
import { SourceMap, type SourceMapPayload } from "node:module";
import { messageOf } from "../../errors.js";
import type { AnyFunction } from "../short-form/adapters.js";

/** What stack traces call a bundle. */
export const SCRIPT_NAME = "mcgrid-custom-study";

const FRAME = new RegExp(`${SCRIPT_NAME}:(\\d+):(\\d+)`, "g");
const MAP_MARKER = "//# sourceMappingURL=data:application/json;base64,";

export class StudySource {
  /** The author's function that ran last, which is to blame if what it returned is refused. */
  lastCalled: AnyFunction | undefined;
  private parsed: SourceMap | undefined;

  constructor(readonly code: string) {}

  private get map(): SourceMap {
    const encoded = (): string => this.code.slice(this.code.lastIndexOf(MAP_MARKER) + MAP_MARKER.length);
    return (this.parsed ??= new SourceMap(JSON.parse(Buffer.from(encoded(), "base64").toString()) as SourceMapPayload));
  }

  /** The study's own file, which is bundled after all that it imports. */
  get file(): string {
    return decodeURIComponent(this.map.payload.sources.at(-1) ?? "the study");
  }

  /** Lines and columns count from 0 in the bundle, and from 1 in the answer. */
  private placeOf(line: number, column: number): string | undefined {
    const entry = this.map.findEntry(line, column);
    if (!("originalSource" in entry) || entry.originalSource.startsWith("mcgrid:")) return undefined;
    return `${decodeURIComponent(entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  }

  placeOfOffset(offset: number): string {
    const lines = this.code.slice(0, offset).split("\n");
    return this.placeOf(lines.length - 1, lines[lines.length - 1].length) ?? this.file;
  }

  private placeOfThrow(error: unknown): string | undefined {
    if (!(error instanceof Error)) return undefined;
    const places = [...(error.stack ?? "").matchAll(FRAME)].flatMap(
      ([, line, column]) => this.placeOf(Number(line) - 1, Number(column) - 1) ?? [],
    );
    return this.placeOfThrow(error.cause) ?? places.find((place) => !place.includes("node_modules/")) ?? places[0];
  }

  private placeOfLastCall(): string {
    const offset = this.lastCalled ? this.code.indexOf(this.lastCalled.toString()) : -1;
    return offset < 0 ? this.file : this.placeOfOffset(offset);
  }

  /** "my-study.ts:12:5: what went wrong". */
  explain(error: unknown): string {
    // The bundler calls an imported function as (0, import_name.f), and Node's messages quote that.
    const message = messageOf(error).replace(/\(0 ?, import_\w+\.(\w+)\)/g, "$1");
    return `${this.placeOfThrow(error) ?? this.placeOfLastCall()}: ${message}`;
  }
}
