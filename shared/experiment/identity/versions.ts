import manifest from "../../../package.json" with { type: "json" };

export const PACKAGE_VERSION: string = manifest.version;

/** Rises whenever a release changes the bits of any result, so that shards of two engines are never mixed. */
export const ENGINE_VERSION = 4;
