// A program's text. It stays as bytes, and a line is decoded when it is asked for.

const LONGEST_LINE_BYTES = 600;

class Source {
  constructor(bytes) {
    this.bytes = bytes;
    this.decoder = new TextDecoder();
    const starts = [0];
    for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) starts.push(at + 1);
    if (starts.at(-1) < bytes.length) starts.push(bytes.length + 1);
    this.starts = Uint32Array.from(starts);
    this.count = starts.length - 1;
  }

  /** Lines count from 1. */
  text(line) {
    if (line < 1 || line > this.count) return "";
    const start = this.starts[line - 1];
    const end = Math.min(this.starts[line] - 1, start + LONGEST_LINE_BYTES);
    return this.decoder.decode(this.bytes.subarray(start, end)).trimEnd();
  }

  /** The next line after `line` that holds the words, in either case; 0 if none does. */
  find(words, line) {
    const upper = (byte) => (byte >= 97 && byte <= 122 ? byte - 32 : byte);
    const wanted = new TextEncoder().encode(words).map(upper);
    const { bytes } = this;
    const from = this.starts[Math.min(line, this.count)];
    for (const [first, stop] of [[from, bytes.length], [0, from]]) {
      for (let at = first; at < stop; at++) {
        let same = 0;
        while (same < wanted.length && upper(bytes[at + same]) === wanted[same]) same++;
        if (same === wanted.length) return countUpTo(this.starts, at);
      }
    }
    return 0;
  }
}

/** How many of the ascending values are at most `value`. */
function countUpTo(values, value) {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}
