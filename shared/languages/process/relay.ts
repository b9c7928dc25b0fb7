// The entry point of a thread that talks to one interpreter. The engine is synchronous, so the thread that wants a
// replication sleeps until this one has the reply. Unlike a blocking read, that sleep ends if the thread is stopped.
import { type MessagePort, workerData } from "node:worker_threads";
import { type Answer, BridgeProcess, type Launch } from "./bridge-process.js";

export interface RelayData {
  launch: Launch;
  port: MessagePort;
  /** Set to 1 once the answer has been posted. */
  answered: Int32Array;
}

const { launch, port, answered } = workerData as RelayData;
let bridge: BridgeProcess | undefined;

function post(answer: Answer): void {
  port.postMessage(answer);
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
}

process.on("uncaughtException", ({ message }) => post({ ended: message }));
port.on("message", (request: Uint8Array) => void (bridge ??= new BridgeProcess(launch)).ask(request).then(post));
port.on("close", () => bridge?.kill());
