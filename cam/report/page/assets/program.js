// One program: the rows of its toolpath, their geometry, and the lines that they came from.
//
// A row is one move or event. A block is a run of rows from one line. A position `at` counts the
// rows done: 7.25 is a quarter of the way along row 7. Columns are as in toolpath/model.py.

const Kind = { RAPID: 0, LINE: 1, ARC: 2, THREAD: 3, HOME: 4, DWELL: 5, TOOL: 6, SPINDLE: 7, COOLANT: 8, STOP: 9, END: 10 };
const FeedMode = { PER_MINUTE: 0, PER_REV: 1, INVERSE_TIME: 2 };
const PLANE_AXES = [[0, 1, 2], [2, 0, 1], [1, 2, 0]];
const MOST_CHORDS = 4000; // of one arc

const isFeed = (kind) => kind >= Kind.LINE && kind <= Kind.THREAD;
const isMove = (kind) => kind < Kind.DWELL;
/** The row that is under way or has just ended; -1 before the first. */
const rowAt = (at) => Math.ceil(at) - 1;

/** The position at which an ascending column, such as the clock, has a value. */
function positionOf(along, value) {
  const row = countUpTo(along, value) - 1;
  if (row < 0 || row >= along.length - 1) return Math.max(row, 0);
  return row + (value - along[row]) / (along[row + 1] - along[row]);
}

function valueAt(along, at) {
  const row = Math.floor(at);
  return at === row ? along[row] : along[row] + (at - row) * (along[row + 1] - along[row]);
}

class Program {
  constructor(about, columns, source) {
    Object.assign(this, about);
    this.rows = columns;
    this.source = source;
    this.count = columns.kind.length;
    this.total_s = columns.elapsed_s[this.count];
    this.firstRows = new Int32Array(source.count + 1).fill(-1); // by line
    for (let row = this.count - 1; row >= 0; row--) this.firstRows[columns.line[row]] = row;
    this.messages = new Map(); // by line
    for (const found of about.diagnostics) {
      if (!this.messages.has(found.line)) this.messages.set(found.line, []);
      this.messages.get(found.line).push(found);
    }
  }

  /** The rows around `row` that have its value in a column: the first, and the one after. */
  runOf(column, row) {
    let first = row;
    let stop = row + 1;
    while (first > 0 && column[first - 1] === column[row]) first--;
    while (stop < this.count && column[stop] === column[row]) stop++;
    return [first, stop];
  }

  blockOf(row) {
    return this.runOf(this.rows.line, row);
  }

  /** Where the machine stands when a line has run for the first time, or has been passed. */
  endOfLine(line) {
    let moving = Math.min(line, this.source.count);
    while (moving > 0 && this.firstRows[moving] < 0) moving--;
    return moving > 0 ? this.blockOf(this.firstRows[moving])[1] : 0;
  }

  corner(index) {
    return [this.rows.x[index], this.rows.y[index], this.rows.z[index]];
  }

  point(at) {
    const row = Math.floor(at);
    if (at > row && this.rows.kind[row] === Kind.ARC) return this.arc(row).point(at - row);
    return [valueAt(this.rows.x, at), valueAt(this.rows.y, at), valueAt(this.rows.z, at)];
  }

  arc(row) {
    const { rows } = this;
    const [u, v, normal] = PLANE_AXES[rows.plane[row]];
    const centre = [rows.centre_x[row], rows.centre_y[row], rows.centre_z[row]];
    const start = this.corner(row);
    const end = this.corner(row + 1);
    const start_rad = Math.atan2(start[v] - centre[v], start[u] - centre[u]);
    const radius_mm = Math.sqrt((start[u] - centre[u]) ** 2 + (start[v] - centre[v]) ** 2);
    const growth_mm = Math.sqrt((end[u] - centre[u]) ** 2 + (end[v] - centre[v]) ** 2) - radius_mm;
    const sweep_rad = rows.sweep_rad[row];
    const rise_mm = end[normal] - start[normal];
    const point = (share) => {
      const found = [0, 0, 0];
      const angle_rad = start_rad + share * sweep_rad;
      found[u] = centre[u] + (radius_mm + share * growth_mm) * Math.cos(angle_rad);
      found[v] = centre[v] + (radius_mm + share * growth_mm) * Math.sin(angle_rad);
      found[normal] = start[normal] + share * rise_mm;
      return found;
    };
    return { radius_mm, sweep_rad, rise_mm, point };
  }

  length_mm(row) {
    const { x, y, z, kind } = this.rows;
    if (kind[row] === Kind.ARC) {
      const arc = this.arc(row);
      return Math.hypot(arc.radius_mm * arc.sweep_rad, arc.rise_mm);
    }
    return Math.sqrt((x[row + 1] - x[row]) ** 2 + (y[row + 1] - y[row]) ** 2 + (z[row + 1] - z[row]) ** 2);
  }

  /** Leads a pen along part of a row, from one share of it to another. */
  trace(row, from, to, error_mm, pen) {
    const { x, y, z, kind } = this.rows;
    if (kind[row] === Kind.ARC) {
      const arc = this.arc(row);
      const wanted = Math.abs(arc.sweep_rad) * (to - from) * Math.sqrt(arc.radius_mm / (8 * error_mm));
      const chords = clamp(Math.ceil(wanted), 1, MOST_CHORDS);
      pen.from(...(from ? arc.point(from) : this.corner(row)));
      for (let i = 1; i < chords; i++) pen.to(...arc.point(from + ((to - from) * i) / chords));
      pen.to(...this.point(row + to));
    } else if (from === 0 && to === 1) {
      pen.from(x[row], y[row], z[row]);
      pen.to(x[row + 1], y[row + 1], z[row + 1]);
    } else {
      pen.from(...this.point(row + from));
      pen.to(...this.point(row + to));
    }
  }

  /** The length fed before each row. It pairs the places of two programs with the same path. */
  get fed_mm() {
    if (!this.fedSums) {
      const sums = (this.fedSums = new Float64Array(this.count + 1));
      for (let row = 0; row < this.count; row++) {
        sums[row + 1] = sums[row] + (isFeed(this.rows.kind[row]) ? this.length_mm(row) : 0);
      }
    }
    return this.fedSums;
  }

  /** The box around the feeds, or around all moves if there is no feed. */
  extents() {
    const box = new Box();
    const pen = { from: (x, y, z) => box.add(x, y, z), to: (x, y, z) => box.add(x, y, z) };
    for (const wanted of [isFeed, isMove]) {
      for (let row = 0; row < this.count; row++) {
        if (wanted(this.rows.kind[row])) this.trace(row, 0, 1, 0.5, pen);
      }
      if (!box.isEmpty) return box;
    }
    return box.add(0, 0, 0);
  }
}

class Box {
  low = [Infinity, Infinity, Infinity];
  high = [-Infinity, -Infinity, -Infinity];

  add(x, y, z) {
    const { low, high } = this;
    low[0] = Math.min(low[0], x);
    low[1] = Math.min(low[1], y);
    low[2] = Math.min(low[2], z);
    high[0] = Math.max(high[0], x);
    high[1] = Math.max(high[1], y);
    high[2] = Math.max(high[2], z);
    return this;
  }

  get isEmpty() {
    return this.low[0] > this.high[0];
  }
}

/** Corner i is high in x, y and z by its bits 1, 2 and 4. */
function cornersOf({ low, high }) {
  return Array.from({ length: 8 }, (_, i) => [0, 1, 2].map((axis) => (i & (1 << axis) ? high : low)[axis]));
}
