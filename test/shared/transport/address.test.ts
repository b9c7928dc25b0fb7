import { expect, test } from "vitest";
import { formatAddress, isLoopback, parseAddress } from "../../../shared/transport/address.js";

test.for([
  ["127.0.0.1:7420", true],
  ["127.8.9.1:0", true],
  ["localhost:1", true],
  ["[::1]:7420", true],
  ["0.0.0.0:7420", false],
  ["[::]:7420", false],
  ["127.0.0.1.example.org:7420", false],
  ["localhost.example.org:7420", false],
] as const)("%s is loopback: %s", ([text, loopback]) => {
  const address = parseAddress(text, "--listen");
  expect([formatAddress(address), isLoopback(address)]).toEqual([text, loopback]);
});

test.for(["", "host", ":7420", "host:70000", "::1:7420", "http://host:7420", "unix:/run/socket"])(
  "%j is refused",
  (text) => {
    expect(() => parseAddress(text, "--listen")).toThrow(/HOST:PORT/);
  },
);
