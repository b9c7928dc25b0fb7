import { readdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { FolderLock, whenUnlocked } from "../../../coordinator/ledger/folder-lock.js";
import { scratchFolder } from "../../support/cli.js";

const FOREIGN = "lock-1-00ff-another-host";

function lockFromAnotherHost(folder: string, secondsAgo: number, content: string = "\n"): void {
  const time = Date.now() / 1000 - secondsAgo;
  writeFileSync(join(folder, FOREIGN), content);
  utimesSync(join(folder, FOREIGN), time, time);
}

test("a lock from another host is taken over once it has expired", async () => {
  const folder = scratchFolder();
  lockFromAnotherHost(folder, 10);
  const lock = await whenUnlocked(() => new FolderLock(folder), { onNote: () => lockFromAnotherHost(folder, 30) });
  expect(readdirSync(folder)).toEqual([expect.stringContaining(`lock-${process.pid}-`)]);
  lock.release();
});

test("a lock that another host renews is respected", async () => {
  const folder = scratchFolder();
  lockFromAnotherHost(folder, 10);
  const taken = whenUnlocked(() => new FolderLock(folder), { onNote: () => lockFromAnotherHost(folder, 0) });
  await expect(taken).rejects.toThrow("in use by process 1 on another-host");
  expect(readdirSync(folder)).toEqual([FOREIGN]);
});

test("an empty lock, which an earlier version left and never renews, does not expire", () => {
  const folder = scratchFolder();
  lockFromAnotherHost(folder, 3600, "");
  expect(() => new FolderLock(folder)).toThrow("If that run has ended, delete");
});

test("a run that wakes to find its lock gone writes no more", () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => void vi.useRealTimers());
  const folder = scratchFolder();
  const lock = new FolderLock(folder);
  rmSync(join(folder, readdirSync(folder)[0]));
  vi.setSystemTime(Date.now() + 60_000);
  expect(() => lock.confirm()).toThrow("lock is gone");
  lock.release();
});
