import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { hostname, tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { vi } from "vitest";

const PATIENCE = { timeout: 60_000, interval: 200 };

/** Ports that nothing listens on. All are held until the last is known, so that they differ. */
async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer());
  await Promise.all(servers.map((server) => new Promise<void>((done) => server.listen(0, "127.0.0.1", done))));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => new Promise((done) => server.close(done))));
  return ports;
}

function configuration(folder: string, [controllerPort, nodePort]: number[]): string {
  const { username } = userInfo();
  return `ClusterName=contend
SlurmctldHost=${hostname().split(".")[0]}(127.0.0.1)
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
SlurmUser=${username}
SlurmdUser=${username}
AuthType=auth/munge
AuthInfo=socket=${folder}/munge.socket
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/slurmctld.log
SlurmdLogFile=${folder}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
NodeName=node NodeHostname=${hostname().split(".")[0]} NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=node Default=YES State=UP
`;
}

/** An ended process that nobody has reaped still has its number. */
const isRunning = (pid: number): boolean =>
  existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));

/** A Slurm of one node on 127.0.0.1, with all its files, its munge key and its munge socket in a temporary folder. */
export class OneNodeSlurm {
  readonly folder = mkdtempSync(join(tmpdir(), "contend-slurm-"));
  readonly env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^S(LURM|BATCH|QUEUE|CANCEL)_/.test(name))),
    PATH: `${process.env.PATH}:/usr/sbin`,
    SLURM_CONF: join(this.folder, "slurm.conf"),
  };

  run(command: string, ...args: string[]): string {
    return execFileSync(command, args, { env: this.env, encoding: "utf8", stdio: "pipe", timeout: 60_000 }).trim();
  }

  async start(): Promise<void> {
    const { folder } = this;
    chmodSync(folder, 0o755); // munged insists that anyone can reach its socket.
    for (const name of ["state", "spool"]) mkdirSync(join(folder, name));
    writeFileSync(join(folder, "munge.key"), randomBytes(128), { mode: 0o600 });
    writeFileSync(this.env.SLURM_CONF, configuration(folder, await freePorts(2)));
    const files = ["key", "log", "seed"].map((kind) => `--${kind}-file=${folder}/munge.${kind}`);
    this.run("munged", `--socket=${folder}/munge.socket`, `--pid-file=${folder}/munged.pid`, ...files);
    this.run("slurmctld");
    this.run("slurmd", "-N", "node");
    await vi.waitUntil(() => this.run("sinfo", "--noheader", "--format=%T") === "idle", PATIENCE);
  }

  async stop(): Promise<void> {
    try {
      if (existsSync(join(this.folder, "slurmd.pid"))) {
        this.run("scancel", "--partition=main");
        await vi.waitUntil(() => this.run("squeue", "--noheader") === "", PATIENCE);
      }
    } finally {
      for (const daemon of ["slurmd", "slurmctld", "munged"]) await this.stopDaemon(daemon);
      rmSync(this.folder, { recursive: true, force: true });
    }
  }

  async withControllerDown<Outcome>(work: () => Promise<Outcome>): Promise<Outcome> {
    await this.stopDaemon("slurmctld");
    try {
      return await work();
    } finally {
      this.run("slurmctld");
    }
  }

  private async stopDaemon(name: string): Promise<void> {
    const file = join(this.folder, `${name}.pid`);
    const pid = existsSync(file) ? Number(readFileSync(file, "utf8")) : 0;
    if (!(pid > 0 && isRunning(pid))) return;
    process.kill(pid);
    await vi.waitUntil(() => !isRunning(pid), PATIENCE).catch(() => process.kill(pid, "SIGKILL"));
  }
}
