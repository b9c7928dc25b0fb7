import { renameSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { renameWithRetries } from "../../shared/rename.js";

vi.mock("node:fs");

const failing = (code: string) => (): never => {
  throw Object.assign(new Error(code), { code });
};

test("a rename is tried again while a file is held open, and not for any other fault", () => {
  const rename = vi
    .mocked(renameSync)
    .mockImplementationOnce(failing("EPERM"))
    .mockImplementationOnce(failing("EBUSY"));
  renameWithRetries("a", "b");
  expect(rename).toHaveBeenCalledTimes(3);
  rename.mockImplementationOnce(failing("ENOENT"));
  expect(() => renameWithRetries("a", "b")).toThrow("ENOENT");
});
