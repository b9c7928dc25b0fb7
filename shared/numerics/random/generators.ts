export const GENERATORS = ["xoshiro", "seedrandom"] as const;
export type GeneratorName = (typeof GENERATORS)[number];
