// Undoes packing.py.

async function unpack(id) {
  const holder = byId(id);
  const stream = new Blob([fromBase64(holder.textContent)]).stream();
  holder.remove();
  const inflated = stream.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(inflated).arrayBuffer());
}

function fromBase64(text) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes;
}

function unpackColumn(bytes, length, step) {
  const values = step === 1 ? new Int32Array(length) : new Float64Array(length);
  let steps = 0;
  for (let i = 0; i < length; i++) {
    const low = bytes[i] | (bytes[length + i] << 8);
    const folded = low | (bytes[2 * length + i] << 16) | (bytes[3 * length + i] << 24);
    steps += (folded >>> 1) ^ -(folded & 1);
    values[i] = steps * step;
  }
  return values;
}

async function loadProgram(index) {
  const parts = ["about", "columns", "text"].map((name) => unpack(`${name}-${index}`));
  const [json, bytes, text] = await Promise.all(parts);
  const about = JSON.parse(new TextDecoder().decode(json));
  const columns = {};
  let offset = 0;
  for (const [name, length, step] of about.layouts) {
    columns[name] = unpackColumn(bytes.subarray(offset), length, step);
    offset += 4 * length;
  }
  return new Program(about, columns, new Source(text));
}
