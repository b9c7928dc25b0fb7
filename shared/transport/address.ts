import { BlockList, isIP } from "node:net";
import { InputError, messageOf } from "../errors.js";

export const DEFAULT_COORDINATOR = "127.0.0.1:7420";

export interface Address {
  host: string;
  port: number;
}

/** Reads HOST:PORT, with an IPv6 host in brackets. */
export function parseAddress(text: string, setting: string): Address {
  const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(text.trim()) ?? [];
  if (port === undefined || Number(port) > 65_535)
    throw new InputError(`${setting} "${text}" is not of the form HOST:PORT. Write it as in ${DEFAULT_COORDINATOR}.`);
  return { host: bracketed ?? plain, port: Number(port) };
}

/** The items of a list. PowerShell leaves a space, after a port, where there was a comma. */
export function addressesIn(list: string): string[] {
  return list.trim().split(/\s*,\s*|(?<=:\d+)\s+/);
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

export function isLoopback({ host }: Address): boolean {
  const loopback = new BlockList();
  loopback.addSubnet("127.0.0.0", 8);
  loopback.addAddress("::1", "ipv6");
  return host === "localhost" || (isIP(host) !== 0 && loopback.check(host, isIP(host) === 6 ? "ipv6" : "ipv4"));
}

export function cannotListen(address: Address, setting: string, error: unknown): InputError {
  const reason = messageOf(error).includes("EADDRINUSE") ? "it is in use" : messageOf(error);
  return new InputError(`Cannot listen on ${formatAddress(address)}: ${reason}. Give ${setting} another address.`);
}
