/** 32 bits from the JavaScript generator that stands behind `stream`. */
export declare function foreignBits(stream: usize): u32;
