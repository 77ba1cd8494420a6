// Where the simulation stands, and every way to move it. The other parts only show this state.

class Player {
  playing = false;
  speed = 1;
  feature = -1; // the one that is highlighted

  constructor(changed) {
    this.changed = changed;
  }

  /** A program opens at its end, with the finished part, and no block chosen. */
  open(program) {
    this.program = program;
    this.feature = -1;
    this.pause();
    this.seek(program.count, 0);
  }

  get row() {
    return rowAt(this.at);
  }

  get time_s() {
    return valueAt(this.program.rows.elapsed_s, this.at);
  }

  get untouched() {
    return this.line === 0 && this.at === this.program.count;
  }

  /** The rows of the chosen line, if it has any here. */
  get block() {
    const chosen = this.line > 0 && this.program.rows.line[this.row] === this.line;
    return chosen ? this.program.blockOf(this.row) : null;
  }

  seek(at, line) {
    this.at = clamp(at, 0, this.program.count);
    this.line = line ?? this.program.rows.line[this.row] ?? 0;
    this.changed();
  }

  goTo(at, line) {
    this.pause();
    this.seek(at, line);
  }

  goToLine(line) {
    const within = clamp(line, 1, this.program.source.count);
    this.goTo(this.program.endOfLine(within), within);
  }

  /** To the end of the next block, or of the next move. */
  stepOn(oneMove) {
    const row = this.untouched ? 0 : Math.floor(this.at);
    if (row < this.program.count) this.goTo(oneMove ? row + 1 : this.program.blockOf(row)[1]);
  }

  stepBack(oneMove) {
    if (this.row >= 0) this.goTo(oneMove ? this.row : this.program.blockOf(this.row)[0]);
  }

  highlight(feature) {
    this.feature = feature;
    this.changed();
  }

  pause() {
    this.playing = false;
    this.changed();
  }

  playOrPause() {
    if (this.playing) return this.pause();
    this.seek(this.at >= this.program.count ? 0 : this.at);
    this.playing = true;
    this.ticked_ms = performance.now();
  }

  /** Once a frame. A frame that comes very late, as in a hidden tab, skips nothing. */
  tick() {
    if (!this.playing) return;
    const now_ms = performance.now();
    const time_s = this.time_s + (this.speed * Math.min(now_ms - this.ticked_ms, 250)) / 1000;
    this.ticked_ms = now_ms;
    this.seek(Math.max(this.at, positionOf(this.program.rows.elapsed_s, time_s)));
    this.playing = this.at < this.program.count;
  }
}
