// Runs containers' commands as local processes, at addresses in 127.0.0.0/8.
// Three things are rewritten: 0.0.0.0 to that address, host names to addresses, and mount points to scratch folders.
import { randomInt } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { TestContext } from "vitest";
import { ServerProcess } from "../../../cli/cluster/server-process.js";
import { BIN } from "../../support/cli.js";
import { NATS_VERSION, natsServer, outputOf } from "../../support/tools.js";
import { type Container, Network } from "./network.js";

const HOST_AND_PORT = /([\w.-]+):(\d{4})\b/g;

function entryPointOf(image: string): string[] {
  if (image === `nats:${NATS_VERSION}-alpine`) return [natsServer()];
  if (image.split(":")[0] === "mcgrid") return [process.execPath, BIN];
  throw new Error(`there is no local program for the image ${image}`);
}

export class Loopback extends Network {
  constructor(context: TestContext) {
    super(context, `127.${randomInt(1, 255)}.${randomInt(1, 255)}`);
  }

  private localiser({ name, mounts }: Container): (text: string) => string {
    const root = join(this.folder, name);
    const mountPoints = new RegExp(`(?<![\\w/])(${Object.keys(mounts).join("|") || "(?!)"})(?![\\w-])`, "g");
    return (text) =>
      text.replace(mountPoints, `${root}$1`).replace(HOST_AND_PORT, (_, host, port) => {
        const address = host === "0.0.0.0" ? this.addressOf(name) : this.hosts.get(host);
        if (!address) throw new Error(`${name} names the host ${host}, which the deployment does not have`);
        return `${address}:${port}`;
      });
  }

  start(container: Container): ServerProcess {
    const { name, image, args, env, mounts } = container;
    const [root, localise] = [join(this.folder, name), this.localiser(container)];
    for (const [path, files] of Object.entries(mounts)) {
      mkdirSync(join(root, path), { recursive: true });
      for (const [file, text] of Object.entries(files))
        writeFileSync(join(root, path, file), file.endsWith(".conf") ? localise(text) : text);
    }
    const variables = Object.fromEntries(Object.entries(env).map(([key, value]) => [key, localise(value)]));
    const words = [...entryPointOf(image), ...args.map(localise)];
    return this.adopt(new ServerProcess(name, words, { TMPDIR: join(root, "tmp"), ...variables }));
  }

  /** Runs a command as if in a running container. Its program must be the image's own. */
  exec(container: Container, [program, ...args]: string[]): string {
    const [entryPoint] = entryPointOf(container.image);
    if (basename(entryPoint) !== program) throw new Error(`there is no ${program} in ${container.image}`);
    return outputOf(entryPoint, args.map(this.localiser(container)));
  }
}
