// A coordinator holds the lease for as long as it answers. This needs no storage, so it works on a full store, and
// NATS says at once when the holder's process has gone. The lease only stops coordinators from competing. Safety comes
// from the ledger, which refuses the writes of a coordinator that has been replaced.
import { Empty, ErrorCode } from "nats";
import { codeOf } from "../../errors.js";
import type { Connection } from "./connection.js";

const SUBJECT = "mcgrid.lease";

/** The name of the coordinator that holds the lease, if one says so within `seconds`. */
export async function leaseHolder(connection: Connection, seconds: number): Promise<string | undefined> {
  try {
    return (await connection.request(SUBJECT, Empty, { timeout: 1000 * seconds })).string();
  } catch (error) {
    const nobody = codeOf(error) === ErrorCode.NoResponders || codeOf(error) === ErrorCode.Timeout;
    if (nobody && !connection.isClosed()) return undefined;
    throw error;
  }
}

/** Holds the lease until the connection closes. */
export async function holdLease(connection: Connection, name: string): Promise<void> {
  connection.subscribe(SUBJECT, { callback: (error, message) => void (error || message.respond(name)) });
  await connection.flush();
}
