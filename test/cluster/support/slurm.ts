// A Slurm of one node, on loopback, with its own configuration and its own munge.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { lookup } from "node:dns/promises";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { hostname, tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { ServerProcess } from "../../../cli/cluster/server-process.js";
import { NotObtainable } from "../../support/pinned-package.js";
import { onPath } from "../../support/tools.js";
import { freePort, until } from "./cluster.js";

const HOST = hostname().split(".")[0];
const hostAddress = await lookup(hostname(), 4).then(({ address }) => address, String);

function daemon(name: string): string {
  const path = onPath(name) ?? `/usr/sbin/${name}`;
  if (!existsSync(path)) throw new NotObtainable(`${name} is not installed`);
  return path;
}

export function slurmInstalled(): void {
  for (const name of ["munged", "slurmctld", "slurmd", "sbatch"]) daemon(name);
  // The daemons listen either there or on every interface.
  if (!hostAddress.startsWith("127.")) throw new NotObtainable("this host's name is not a loopback address");
}

export class TestSlurm {
  private readonly folder = mkdtempSync(join(tmpdir(), "mcgrid-slurm-"));
  readonly env = { SLURM_CONF: join(this.folder, "slurm.conf") };
  private readonly servers: ServerProcess[] = [];

  async start(): Promise<this> {
    const path = (name: string): string => join(this.folder, name);
    const { username } = userInfo();
    chmodSync(this.folder, 0o755);
    mkdirSync(path("spool"));
    writeFileSync(path("key"), randomBytes(128), { mode: 0o600 });
    writeFileSync(path("cgroup.conf"), "CgroupPlugin=cgroup/v1\n");
    const settings = {
      ClusterName: "test",
      SlurmctldHost: `${HOST}(${hostAddress})`,
      SlurmctldPort: await freePort(),
      SlurmdPort: await freePort(),
      CommunicationParameters: "NoCtldInAddrAny,NoInAddrAny",
      SlurmUser: username,
      SlurmdUser: username,
      AuthInfo: `socket=${path("munge")},cred_expire=5`,
      StateSaveLocation: this.folder,
      SlurmdSpoolDir: path("spool"),
      SlurmctldPidFile: path("slurmctld.pid"),
      SlurmdPidFile: path("slurmd.pid"),
      MailProg: "/bin/true",
      MpiDefault: "none",
      ProctrackType: "proctrack/linuxproc",
      TaskPlugin: "task/none",
      SlurmdParameters: "config_overrides",
      SelectType: "select/cons_tres",
      SelectTypeParameters: "CR_CPU",
      SchedulerParameters: "sched_interval=1,batch_sched_delay=0,sched_min_interval=0",
      KillWait: 5,
      NodeName: `${HOST} NodeAddr=${hostAddress} CPUs=4`,
      PartitionName: "short Nodes=ALL Default=YES MaxTime=60",
    };
    writeFileSync(
      this.env.SLURM_CONF,
      Object.entries(settings)
        .map(([name, value]) => `${name}=${value}\n`)
        .join(""),
    );
    const files = ["pid", "seed"].map((kind) => `--${kind}-file=${path(`munge.${kind}`)}`);
    this.serve("munged", "--foreground", "--force", `--socket=${path("munge")}`, `--key-file=${path("key")}`, ...files);
    await until("munge listens", () => existsSync(path("munge")));
    await this.serve("slurmctld", "-D", "-i").logged(/Running as primary/);
    this.serve("slurmd", "-D");
    await until("the node is idle", () => this.ask("sinfo", "--noheader", "--format=%T") === "idle");
    return this;
  }

  private serve(name: string, ...args: string[]): ServerProcess {
    const server = new ServerProcess(name, [daemon(name), ...args], { ...process.env, ...this.env });
    this.servers.unshift(server);
    return server;
  }

  ask(program: string, ...args: string[]): string {
    return execFileSync(program, args, { env: { ...process.env, ...this.env }, encoding: "utf8" }).trim();
  }

  async close(): Promise<void> {
    try {
      this.ask("scancel", "--partition=short");
      await until("the queue is empty", () => this.ask("squeue", "--noheader") === "");
    } finally {
      for (const server of this.servers) await server.stop();
      rmSync(this.folder, { recursive: true, force: true });
    }
  }
}
