// Makes a short-form bootstrap of a `statistic` in R or Python.
import { withScratch } from "../numerics/arena.js";
import type { Matrix } from "../numerics/linear/matrix.js";
import type { Fields } from "../study/short-form/outcomes.js";
import type { Bootstrap, CellContext } from "../study/study.js";
import { InterpretedCell } from "./interpreted-cell.js";
import type { Interpreter } from "./process/interpreter.js";
import { type Column, FUNCTION } from "./process/requests.js";

/**
 * The short form resamples the rows and calls `statistic`, which here is whatever the step at hand needs: the
 * interpreter's result, or only a copy of a later replication's rows, to send with this one's.
 */
export class InterpretedBootstrap {
  private step: (data: Float64Array) => unknown = () => undefined;

  constructor(
    private readonly interpreter: Interpreter,
    private readonly definition: Fields,
  ) {}

  get shortForm(): Fields {
    const { variables, options, resample } = this.definition;
    return {
      variables: variables === undefined ? undefined : [variables].flat(),
      options,
      // The bridge calls the study's own, on the whole data.
      resample: resample === FUNCTION ? (data: Matrix) => data : resample,
      statistic: (data: Matrix) => this.step(Float64Array.from(data.toArray())),
    };
  }

  /** Adds the columns' names to the data. The short form takes only numbers, so words travel as their positions. */
  private async load(
    inner: Bootstrap,
    ...[options, context]: Parameters<Bootstrap["load"]>
  ): Promise<{ data: object }> {
    let columns: Column[] = [];
    const records: typeof context.source.records = async (path, request = { numbers: [] }) => {
      const read = await context.source.records(path, { ...request, numbers: [], numbersOrWords: request.numbers });
      columns = read.numbersOrWords.map((it, j) => ({
        name: request.numbers[j],
        words: "words" in it ? [...new Set(it.words)] : [],
      }));
      const values = read.numbersOrWords.map((it, j) => {
        const positions = new Map(columns[j].words.map((word, position) => [word, position]));
        return "words" in it ? it.words.map((word) => positions.get(word) as number) : it.numbers;
      });
      return { ...read, numbers: { names: columns.map(({ name }) => name), values } };
    };
    const loaded = await inner.load(options, { ...context, source: { ...context.source, records } });
    return { ...loaded, data: { ...(loaded.data as object), named: columns } };
  }

  around(inner: Bootstrap): Bootstrap {
    const resamples = this.definition.resample === FUNCTION;
    type Design = { cell: InterpretedCell; design: unknown; context: CellContext };
    const bootstrap: Bootstrap<Bootstrap["options"], { options: object; named: Column[] }, Design> = {
      ...inner,
      load: (options, context) => this.load(inner, options, context) as never,
      prepare: (input, context) => {
        const cell = new InterpretedCell(this.interpreter, context, input.options, input.named);
        this.step = (data) => cell.entriesOn(data);
        return { cell, context, design: inner.prepare?.(input, context) };
      },
      draw: ({ cell, design, context }, random, replication) => {
        const rowsOf = (later: number): Float64Array => {
          let rows = new Float64Array();
          this.step = (data) => ((rows = data as typeof rows), {});
          withScratch(() => inner.draw(design, context.streamOf(later), later));
          return rows;
        };
        this.step = (data) => cell.entries(replication, (it) => (it === replication ? data : rowsOf(it)), resamples);
        return inner.draw(design, random, replication);
      },
      firstPass: undefined,
      methods: ({ design }, means) => inner.methods(design, means),
    };
    return bootstrap as Bootstrap;
  }
}
