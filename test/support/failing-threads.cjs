// Preloaded with --require: no thread starts but the first TEST_SOUND_THREADS.
const { threadId } = process.getBuiltinModule("node:worker_threads");
if (threadId > Number(process.env.TEST_SOUND_THREADS ?? 0)) throw new Error("no room for a thread");
