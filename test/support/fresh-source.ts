// The source has state that would pass from file to file: the arena, and the checks that a custom study switches on.
import { vi } from "vitest";

vi.resetModules();
