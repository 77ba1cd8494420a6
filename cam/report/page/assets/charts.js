// Force, power and feed along the program. Each pixel shows its peak, so no spike is lost.

const Chart = { left: 108, right: 14, band: 30, foot: 20, gap: 7 };
const ChartColour = { ink: "#18212c", muted: "#5b6877", rule: "#dde2e8", own: "#0b5fc0", before: "#6f7c8b", limit: "#c9252d" };
const LIMIT_IN_VIEW = 3; // times the peak; a higher limit would flatten the curve, and is only named
const OVER_LIMIT = 1.005; // what is less is the rounding of a feed
const CLOCK_STEPS_S = [15, 30, 60, 120, 300, 600, 900, 1800, 3600];

function shortened(context, words, room_px) {
  for (let length = Math.min(words.length, 80); length > 1; length--) {
    const cut = length < words.length ? `${words.slice(0, length).trimEnd()}…` : words;
    if (context.measureText(cut).width <= room_px) return cut;
  }
  return "";
}

class Charts {
  canvas = byId("chart");
  still = document.createElement("canvas"); // all but the cursor

  constructor(player) {
    this.player = player;
    this.canvas.onpointerdown = (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      this.pick(event);
    };
    this.canvas.onpointermove = (event) => this.canvas.hasPointerCapture(event.pointerId) && this.pick(event);
    this.canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(wheelZoom(event), this.valueOf(event.offsetX));
    }, { passive: false });
    byId("chart-in").onclick = () => this.zoom(3, valueAt(this.along, player.at));
    byId("chart-out").onclick = () => this.zoom(1 / 3, valueAt(this.along, player.at));
    new ResizeObserver(player.changed).observe(this.canvas);
  }

  /** With `pair`, before and after, both are drawn against the length fed, which they share. */
  open(program, pair) {
    this.pair = pair;
    const shared = ({ name }) => !pair || pair.every((each) => seriesOf(each).some((own) => own.name === name));
    this.series = seriesOf(program).filter(shared);
    this.along = pair ? program.fed_mm : program.rows.elapsed_s;
    this.total = this.along.at(-1) || 1;
    this.from = 0;
    this.span = this.total;
    this.drawn = null;
    byId("charts").dataset.lanes = this.series.length;
  }

  get columns() {
    return Math.max(this.canvas.clientWidth - Chart.left - Chart.right, 10);
  }

  get lane_px() {
    return (this.canvas.clientHeight - Chart.band - Chart.foot) / this.series.length;
  }

  valueOf(x_px) {
    return this.from + (this.span * clamp(x_px - Chart.left, 0, this.columns)) / this.columns;
  }

  pxOf(value) {
    return Chart.left + ((value - this.from) * this.columns) / this.span;
  }

  zoom(factor, about) {
    const span = clamp(this.span / factor, Math.min(0.2, this.total), this.total);
    this.from = clamp(about - ((about - this.from) * span) / this.span, 0, this.total - span);
    this.span = span;
    this.player.changed();
  }

  /** Where a pixel holds many rows, the one that was drawn there is meant. */
  pick({ offsetX, offsetY }) {
    const { values } = this.series[clamp(Math.floor((offsetY - Chart.band) / this.lane_px), 0, this.series.length - 1)];
    const [from, to] = [this.valueOf(offsetX), this.valueOf(offsetX + 1)];
    const at = positionOf(this.along, from);
    const [peak] = to > from ? peakRows(values, this.along, from, to, 1) : [-1];
    this.player.goTo(peak < 0 || peak === rowAt(at) ? at : peak + 1);
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width) return;
    const { at, row, untouched } = this.player;
    const now = valueAt(this.along, at);
    if (now !== this.followed && (now < this.from || now > this.from + this.span)) {
      this.from = clamp(now - 0.2 * this.span, 0, this.total - this.span);
    }
    this.followed = now;
    const key = `${width} ${height} ${this.from} ${this.span}`;
    if (key !== this.drawn) this.drawStill(sized(this.still, width, height), height);
    this.drawn = key;
    const context = sized(this.canvas, width, height);
    context.drawImage(this.still, 0, 0, width, height);
    const x = Math.round(this.pxOf(now)) + 0.5;
    if (!untouched && x >= Chart.left) paint(context, outline([[x, 4, x, height - Chart.foot]], false), { stroke: ChartColour.ink, width: 1.5 });
    this.series.forEach(({ name, unit, values, peak }, index) => {
      const middle = Chart.band + (index + 0.5) * this.lane_px;
      context.font = `11px ${FONT}`;
      label(context, `${name}, ${unit}`, 12, middle - 5, ChartColour.muted, "left");
      context.font = `bold 12px ${FONT}`;
      label(context, untouched ? `${rounded(peak)} peak` : rounded(values[row] ?? 0), 12, middle + 9, ChartColour.ink, "left");
    });
  }

  drawStill(context, height) {
    this.drawBand(context);
    this.drawTicks(context, height);
    this.series.forEach((series, index) => {
      const top = Chart.band + index * this.lane_px;
      this.drawLane(context, series, top + Chart.gap, Math.round(top + this.lane_px) + 0.5);
    });
  }

  /** Operations, or else tools, as named stretches. */
  drawBand(context) {
    const { program } = this.player;
    const column = program.operations.length ? program.rows.operation : program.rows.tool;
    const nameOf = (value) => (program.operations.length ? program.operations[value] : value > 0 && `T${value}`);
    let row = Math.floor(positionOf(this.along, this.from));
    while (row < program.count && this.along[row] < this.from + this.span) {
      const [first, stop] = program.runOf(column, row);
      const [left, right] = [first, stop].map((end) => clamp(this.pxOf(this.along[end]), Chart.left, Chart.left + this.columns));
      const name = nameOf(column[row]);
      row = stop;
      if (!name || right - left < 1.5) continue;
      context.save();
      context.beginPath();
      context.roundRect(left, 7, right - left - 1, 19, 3);
      context.clip();
      context.fillStyle = "#e6ebf1";
      context.fill();
      label(context, shortened(context, name, right - left - 8), left + 5, 17, ChartColour.ink, "left");
      context.restore();
    }
  }

  drawTicks(context, height) {
    const least = (this.span * 80) / this.columns;
    const step = this.pair || least <= 10 ? roundStep(least) : CLOCK_STEPS_S.find((s) => s >= least) ?? 3600 * roundStep(least / 3600);
    for (let i = Math.ceil(this.from / step); i * step <= this.from + this.span; i++) {
      const x = Math.round(this.pxOf(i * step)) + 0.5;
      const words = this.pair ? `${grouped(i * step)} mm` : step < 0.1 ? `${short(i * step)} s` : clock(i * step).replace(/\.0$/, "");
      paint(context, outline([[x, Chart.band, x, height - Chart.foot + 3]], false), { stroke: "#eef1f4" });
      if (x < Chart.left + this.columns - 12) label(context, words, x, height - 9, ChartColour.muted);
    }
    label(context, this.pair ? "Length fed" : "Time", 12, height - 9, ChartColour.muted, "left");
  }

  drawLane(context, series, top, foot) {
    const shown = (this.pair ?? [this.player.program]).map((program) => ({
      along: this.pair ? program.fed_mm : this.along,
      ...seriesOf(program).find(({ name }) => name === series.name),
    }));
    const peak = Math.max(...shown.map((each) => each.peak)) || 1;
    const limited = series.limit && series.limit < LIMIT_IN_VIEW * peak;
    const pxOf = (value) => foot - ((foot - top) * value) / Math.max(peak, limited ? series.limit : 0);
    const curve = (values, along) => {
      const peaks = peakRows(values, along, this.from, this.from + this.span, this.columns);
      const steps = Array.from(peaks, (row, i) => [Chart.left + i, pxOf(values[row] ?? 0), Chart.left + i + 1, pxOf(values[row] ?? 0)]);
      return outline([[Chart.left, foot, ...steps.flat(), Chart.left + this.columns, foot]], false);
    };
    const [before, own] = this.pair ? shown : [null, shown[0]];
    const ownCurve = curve(own.values, own.along);
    paint(context, own.reached && !before ? curve(own.reached, own.along) : ownCurve, { fill: ChartColour.own, alpha: 0.18 });
    if (before) paint(context, curve(before.values, before.along), { stroke: ChartColour.before, fill: `${ChartColour.before}40` });
    paint(context, ownCurve, { stroke: ChartColour.own, width: 1.2 });
    if (limited && own.peak > OVER_LIMIT * series.limit) {
      context.save();
      context.beginPath();
      context.rect(Chart.left, top - 2, this.columns, pxOf(series.limit) - top + 2);
      context.clip();
      paint(context, ownCurve, { fill: "#f6b6b9", stroke: ChartColour.limit, width: 1.4 });
      context.restore();
    }
    const level = (y) => outline([[Chart.left, y, Chart.left + this.columns, y]], false);
    paint(context, level(foot), { stroke: ChartColour.rule });
    if (limited) paint(context, level(Math.round(pxOf(series.limit)) + 0.5), { stroke: ChartColour.limit, dashes: [5, 3] });
    const keys = series.limit ? [[`limit ${rounded(series.limit)} ${series.unit}${limited ? "" : " ↑"}`, ChartColour.limit]] : [];
    if (series.name === "Feed" && before) keys.push(["after", ChartColour.own], ["before", ChartColour.before]);
    else if (series.reached) keys.push(["line: programmed, shaded: reached", ChartColour.muted]);
    this.drawKeys(context, keys, limited ? pxOf(series.limit) : top);
  }

  drawKeys(context, keys, y_px) {
    let right = Chart.left + this.columns;
    for (const [words, colour] of keys) {
      const wide = context.measureText(words).width + 8;
      context.fillStyle = "#ffffffe6";
      context.fillRect(right - wide, y_px - 6, wide + 1, 13);
      label(context, words, right - 2, y_px + 1, colour, "right");
      right -= wide;
    }
  }
}
