// GIF's LZW compression and decompression.

const MAX_CODES = 4096;

/**
 * Decompresses palette indices into `pixels`, and returns how many were written. Throws if the data is not valid LZW.
 */
export function decompress(data: Uint8Array, minBits: number, pixels: Uint8Array): number {
  if (minBits < 1 || minBits > 11) throw new Error('a frame has an invalid LZW code size');
  const clear = 1 << minBits;
  // Every code's string already occurs in the output, so the dictionary stores only its offset and length.
  const [starts, lengths] = [new Int32Array(MAX_CODES), new Int32Array(MAX_CODES)];
  let [bits, next, bitBuffer, bitCount, from, to, lastLength] = [minBits + 1, clear + 2, 0, 0, 0, 0, 0];
  while (to < pixels.length) {
    for (; bitCount < bits; bitCount += 8) {
      if (from === data.length) throw new Error('a frame ends before its last pixel');
      bitBuffer |= (data[from++] as number) << bitCount;
    }
    const code = bitBuffer & ((1 << bits) - 1);
    bitBuffer >>= bits;
    bitCount -= bits;
    if (code === clear + 1) break;
    if (code === clear) {
      bits = minBits + 1;
      next = clear + 2;
      lastLength = 0;
      continue;
    }
    if (lastLength > 0 && next < MAX_CODES) {
      starts[next] = to - lastLength;
      lengths[next++] = lastLength + 1;
      if (next >= 1 << bits && bits < 12) bits++;
    }
    if (code >= next) throw new Error('a frame contains an undefined LZW code');
    if (code < clear) {
      pixels[to++] = code;
      lastLength = 1;
      continue;
    }
    lastLength = lengths[code] as number;
    const end = Math.min(pixels.length, to + lastLength);
    for (let source = starts[code] as number; to < end; ) pixels[to++] = pixels[source++] as number;
  }
  return to;
}

/**
 * The encoder's dictionary: maps a code and the next index to the code of the longer string. It is never cleared, so an
 * entry is valid only if `keys` confirms it.
 */
let dictionary: Uint16Array | undefined;

/** Compresses palette indices, and returns them as sub-blocks with a terminator. */
export function compress(pixels: Uint8Array, minBits: number): Buffer {
  dictionary ??= new Uint16Array(MAX_CODES << 8);
  const [table, keys, clear] = [dictionary, new Int32Array(MAX_CODES), 1 << minBits];
  const out = Buffer.allocUnsafe(Math.ceil(pixels.length * 1.52) + 16);
  let [bits, next, bitBuffer, bitCount, to] = [minBits + 1, clear + 2, 0, 0, 1];
  const put = (code: number): void => {
    bitBuffer |= code << bitCount;
    for (bitCount += bits; bitCount >= 8; bitCount -= 8, bitBuffer >>= 8) {
      // Every 256th byte is reserved for the length of a sub-block.
      if ((to & 255) === 0) to++;
      out[to++] = bitBuffer;
    }
  };
  put(clear);
  let code = pixels[0] as number;
  for (let at = 1; at < pixels.length; at++) {
    const key = (code << 8) | (pixels[at] as number);
    const known = table[key] as number;
    if (known > clear + 1 && known < next && keys[known] === key) {
      code = known;
      continue;
    }
    put(code);
    code = pixels[at] as number;
    if (next === MAX_CODES) {
      put(clear);
      bits = minBits + 1;
      next = clear + 2;
    } else {
      if (next === 1 << bits) bits++;
      keys[next] = key;
      table[key] = next++;
    }
  }
  put(code);
  if (next === 1 << bits && bits < 12) bits++;
  put(clear + 1);
  bits = (8 - bitCount) % 8;
  put(0);
  for (let at = 0; at < to; at += 256) out[at] = Math.min(255, to - at - 1);
  return Buffer.concat([out.subarray(0, to), Buffer.alloc(1)]);
}
