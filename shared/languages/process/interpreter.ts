// A study in its interpreter, for a thread that waits for each reply. It starts again whenever it is needed and has ended.
import { posix } from "node:path";
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { codeRangeSizeMb } from "../../address-space.js";
import { RunError } from "../../errors.js";
import type { Environment } from "../../result.js";
import { type Answer, BridgeProcess } from "./bridge-process.js";
import { shortfall } from "../environment.js";
import type { Sources } from "../gather-files.js";
import { builtFile, LANGUAGES, launchOf, replyIn } from "./languages.js";
import type { RelayData } from "./relay.js";
import type { Raised, Reply, Request } from "./requests.js";
import { seedsFor } from "./seeds.js";
import { plainOf } from "../values.js";

const IDLE_MILLISECONDS = 60_000;

/** A mistake in the study's own code. */
export class StudyMistake extends Error {
  readonly place: string;

  constructor({ text, place }: Raised) {
    super(text);
    this.place = place;
  }
}

export class Hang extends RunError {}

function packagesIn({ packages }: Reply): Environment["packages"] {
  return { ...(plainOf(packages) as Environment["packages"]) };
}

/** What this machine lacks of an environment, or nothing. No study's code is run to find out. */
export async function lackOf(wanted: Environment, signal: AbortSignal): Promise<string> {
  signal.throwIfAborted();
  const { language } = wanted;
  const bridge = new BridgeProcess(launchOf(language, {}));
  const kill = (): void => bridge.kill();
  signal.addEventListener("abort", kill);
  try {
    const packages = Object.keys(wanted.packages);
    const request = LANGUAGES[language].encode({ do: "load", folder: ".", file: "", packages, ...seedsFor(language) });
    const reply = replyIn(language, await bridge.ask(request), true);
    const gaps = shortfall(wanted, { language, version: reply.version, packages: packagesIn(reply) });
    return gaps ? `it has ${gaps}.` : "";
  } finally {
    signal.removeEventListener("abort", kill);
    kill();
  }
}

export class Interpreter {
  /** Those that a replication loaded although the source does not name them, so that they are not in `environment`. */
  readonly latePackages = new Set<string>();
  /** As it was when the study was first loaded. */
  readonly environment: Environment;
  readonly loaded: Reply;
  private relay?: { port: MessagePort; answered: Int32Array; idle: NodeJS.Timeout };
  /** The request that set up the cell which the interpreter holds. */
  private prepared?: Request;

  constructor(readonly sources: Sources) {
    [this.loaded, this.environment] = this.start();
  }

  /** `cell` is a request to prepare, which is sent first unless the interpreter holds that cell. */
  ask(cell: Request, request: Request): Reply {
    if (!this.relay || this.prepared !== cell) this.prepare(cell);
    return this.exchange(request);
  }

  prepare(cell: Request): Reply {
    const gaps = this.relay ? undefined : shortfall(this.environment, this.start()[1]);
    if (gaps) {
      this.close();
      throw new RunError(`the software has changed during the run: this machine now has ${gaps}`);
    }
    this.prepared = undefined;
    const reply = this.exchange(cell);
    if (reply.mistake) throw new StudyMistake(reply.mistake);
    this.prepared = cell;
    return reply;
  }

  close(): void {
    clearTimeout(this.relay?.idle);
    this.relay?.port.close();
    this.relay = undefined;
  }

  private start(): [Reply, Environment] {
    const { language, file, files, packages } = this.sources;
    // Deep enough for the files that lie above the study's own folder.
    const folder = "study/".repeat(1 + Math.max(...Object.keys(files).map((path) => path.split("../../").length - 1)));
    const copies = Object.entries(files).map(([path, content]) => [posix.join(folder, path), content]);
    const { port1, port2: port } = new MessageChannel();
    const answered = new Int32Array(new SharedArrayBuffer(4));
    const workerData: RelayData = { launch: launchOf(language, Object.fromEntries(copies)), port, answered };
    const resourceLimits = { codeRangeSizeMb: codeRangeSizeMb() };
    new Worker(builtFile("relay.js"), { workerData, transferList: [port], execArgv: [], resourceLimits }).unref();
    this.relay = { port: port1, answered, idle: setTimeout(() => this.close(), IDLE_MILLISECONDS).unref() };
    // What the file draws at its top level is the same in every interpreter.
    const reply = this.exchange({ do: "load", folder, file, packages, ...seedsFor(language) }, true);
    if (!reply.mistake) return [reply, { language, version: reply.version, packages: packagesIn(reply) }];
    this.close();
    throw new StudyMistake(reply.mistake);
  }

  private exchange(request: Request, isFirst: boolean = false): Reply {
    const { language } = this.sources;
    const { port, answered, idle } = this.relay as NonNullable<typeof this.relay>;
    Atomics.store(answered, 0, 0);
    port.postMessage(LANGUAGES[language].encode(request));
    idle.refresh();
    try {
      const seconds = Number(process.env.MCGRID_SHARD_DEADLINE) || Infinity;
      while (Atomics.load(answered, 0) === 0) {
        if (Atomics.wait(answered, 0, 0, 1000 * seconds) === "timed-out")
          throw new Hang(`${language} gave no answer within MCGRID_SHARD_DEADLINE, ${seconds} s`);
      }
      const reply = replyIn(language, receiveMessageOnPort(port)?.message as Answer, isFirst);
      if (!isFirst) for (const entry of Object.entries(packagesIn(reply))) this.latePackages.add(entry.join(" "));
      return reply;
    } catch (error) {
      this.close();
      throw error;
    }
  }
}
