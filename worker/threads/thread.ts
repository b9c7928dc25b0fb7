// The entry point of a worker thread. piscina loads it with require(), which a loader such as tsx answers with a
// CommonJS copy of all that it imports. Studies come by import(), and would then get another arena than the engine's.
import type * as tasks from "./thread-tasks.js";

export type TaskName = keyof typeof tasks;

export default async function perform({ name, task }: { name: TaskName; task: tasks.ThreadTask }): Promise<unknown> {
  return (await import("./thread-tasks.js"))[name](task);
}
