// A podman with a store of its own, which pulls nothing.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { outputOf } from "../../support/tools.js";

// A sandbox may forbid the far higher limits that podman asks for.
const SETTINGS = `[containers]
default_ulimits = ["nofile=4096:4096", "nproc=4096:4096"]
`;

export class Podman {
  readonly folder = mkdtempSync(join(tmpdir(), "mcgrid-podman-"));
  readonly command = [
    ...["env", `CONTAINERS_CONF=${this.folder}/containers.conf`, "podman"],
    ...["--root", `${this.folder}/store`, "--runroot", `${this.folder}/run`, "--storage-driver", "overlay"],
    ...["--runtime", "runc", "--cgroup-manager", "cgroupfs", "--events-backend", "none"],
  ];

  constructor() {
    // Any interface but loopback shows that this is the machine's own network.
    if (JSON.parse(outputOf("ip", ["-json", "link", "show", "up"])).length > 1)
      throw new Error("Run this with npm run test:containers, which gives it a network of its own.");
    writeFileSync(join(this.folder, "containers.conf"), SETTINGS);
  }

  run(args: string[], input?: string): string {
    const [program, ...flags] = this.command;
    return outputOf(program, [...flags, ...args], input).trim();
  }

  remove(): void {
    this.run(["rmi", "--all", "--force"]);
    outputOf("sh", ["-c", 'umount --quiet "$0"/store/overlay; true', this.folder]);
    rmSync(this.folder, { recursive: true });
  }
}
