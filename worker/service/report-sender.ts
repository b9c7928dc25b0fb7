import { Semaphore } from "async-mutex";
import { InputError, messageOf } from "../../shared/errors.js";
import type { ShardReport } from "../../shared/messages.js";
import { type CoordinatorClient, TokenRefused } from "../../shared/transport/grpc/client.js";
import type { Log } from "../../shared/transport/log.js";
import { bytesIn } from "./share-out.js";

/**
 * Calls share their connection's window of 64 KiB. Many large ones at once advance in ever smaller frames, and a busy
 * coordinator ends up holding part of every report and the whole of none.
 */
const LARGE = { bytes: 2 ** 16, atOnce: 2 };

export class ReportSender {
  private readonly largeReports = new Semaphore(LARGE.atOnce);

  constructor(
    private readonly client: CoordinatorClient,
    private readonly stopped: AbortSignal,
    private readonly log: Log,
  ) {}

  /** Resolves once the coordinator has answered, however long it is away. */
  async send(report: Partial<ShardReport>): Promise<void> {
    const { client, stopped: signal } = this;
    const deliver = (): Promise<unknown> =>
      client.persist(() => client.call("ReportShard", { report: report as ShardReport }), { signal });
    try {
      await (bytesIn(report) > LARGE.bytes ? this.largeReports.runExclusive(deliver) : deliver());
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof TokenRefused || bytesIn(report) === 0) throw error;
      this.log.error({ shard: report.id, reason: messageOf(error) }, "report refused");
      // A report that was too large to be read has not been counted as a failure yet.
      await this.send({ id: report.id, error: `its report was refused. ${error.message}` });
    }
  }
}
