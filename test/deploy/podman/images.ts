// Builds deploy/Dockerfile with no network, on stand-ins for the public images that are made of this machine's programs.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../../support/cli.js";
import { outputOf } from "../../support/tools.js";
import type { Podman } from "./podman.js";

const NODE_PREFIX = dirname(dirname(process.execPath));
const NODE_HOME = "/opt/node";

/** A root file system with `programs` (as source and destination) and the libraries that they load, and nothing else. */
function importStandIn(podman: Podman, name: string, programs: [string, string][], settings: string[]): void {
  const root = mkdtempSync(join(podman.folder, "stand-in-"));
  chmodSync(root, 0o755);
  for (const folder of ["bin", "lib", "lib64"]) {
    mkdirSync(join(root, "usr", folder), { recursive: true });
    symlinkSync(`usr/${folder}`, join(root, folder));
  }
  mkdirSync(join(root, "tmp"));
  chmodSync(join(root, "tmp"), 0o1777);
  for (const [program, destination] of programs) {
    cpSync(realpathSync(program), join(root, destination));
    // A program may seek its libraries relative to itself.
    const beside = `${dirname(realpathSync(program))}/..`;
    for (const library of spawnSync("ldd", [program], { encoding: "utf8" }).stdout.match(/\/\S+(?= \(0x)/g) ?? [])
      cpSync(realpathSync(library), join(root, library.replace(beside, `${dirname(destination)}/..`)));
  }
  outputOf("tar", ["--create", "--file", `${root}.tar`, "--directory", root, "."]);
  podman.run(["import", ...settings.flatMap((setting) => ["--change", setting]), `${root}.tar`, name]);
  for (const path of [root, `${root}.tar`]) rmSync(path, { recursive: true });
}

export function importNats(podman: Podman, name: string, server: string): void {
  importStandIn(podman, name, [[server, "/usr/bin/nats-server"]], ["ENV PATH=/usr/bin", 'ENTRYPOINT ["nats-server"]']);
}

/** The Node that runs this is the image's. */
export function buildImage(podman: Podman, name: string): void {
  const npmSetting = (key: string) => outputOf("npm", ["config", "get", key]).trim();
  importStandIn(
    podman,
    "slim",
    [
      [process.execPath, `${NODE_HOME}/bin/node`],
      ["/usr/bin/env", "/usr/bin/env"],
    ],
    [`ENV PATH=${NODE_HOME}/bin:/usr/bin`],
  );
  // npm's cache is keyed by the registry's address.
  const npm = `ENV npm_config_offline=true npm_config_cache=/cache npm_config_registry=${npmSetting("registry")}`;
  podman.run(["build", "--pull=never", "--tag", "full", "-"], `FROM localhost/slim\n${npm}`);
  // These reach RUN steps only, and so lend the build stage a shell, npm, its cache and a compiler, which the image then lacks.
  const volumes = [
    "/usr:/usr:ro",
    "/etc/alternatives:/etc/alternatives:ro",
    `${NODE_PREFIX}:${NODE_HOME}:ro`,
    `${npmSetting("cache")}/_cacache:/cache/_cacache:O`,
  ];
  podman.run([
    ...["build", "--pull=never", "--network=none", "--layers=false", "--tag", name],
    ...["--build-arg", "BUILD_IMAGE=localhost/full", "--build-arg", "NODE_IMAGE=localhost/slim"],
    ...volumes.flatMap((volume) => ["--volume", volume]),
    ...["--file", join(ROOT, "deploy/Dockerfile"), ROOT],
  ]);
}
