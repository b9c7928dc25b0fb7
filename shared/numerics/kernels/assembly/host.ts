/** 32 bits from the JavaScript generator that stands behind `stream`. */
export declare function foreignBits(stream: usize): u32;

/** Has the addon carry out the request that native.ts has written. */
export declare function callNative(): void;
