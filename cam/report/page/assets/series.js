// The figures that are charted along a program, one value for each row.

/** Feeds are charted per revolution where most of them are programmed so. */
function feedsPerRev({ rows, count }) {
  let lead = 0;
  for (let row = 0; row < count; row++) if (isFeed(rows.kind[row])) lead += rows.feed_mode[row] === FeedMode.PER_REV ? 1 : -1;
  return lead > 0;
}

/** At the row's middle, and before any limit of the machine's. */
function rpmOf({ rows }, row) {
  if (!rows.speed_m_min[row]) return rows.rpm[row];
  const diameter_mm = Math.abs(rows.x[row] + rows.x[row + 1]);
  return Math.min((1000 * rows.speed_m_min[row]) / (Math.PI * diameter_mm + 1e-9), rows.rpm[row] || Infinity);
}

/** A thread's lead is no feed that anyone chose, and would flatten the rest: it is left out. */
function programmedFeeds(program, perRev) {
  const { kind, feed, feed_mode } = program.rows;
  const feeds = new Float32Array(program.count);
  for (let row = 0; row < program.count; row++) {
    if (kind[row] !== Kind.LINE && kind[row] !== Kind.ARC) continue;
    const mode = feed_mode[row];
    const own = mode === FeedMode.INVERSE_TIME ? feed[row] * program.length_mm(row) : feed[row];
    if (perRev === (mode === FeedMode.PER_REV)) feeds[row] = own;
    else feeds[row] = perRev ? own / (rpmOf(program, row) || Infinity) : own * rpmOf(program, row);
  }
  return feeds;
}

/** Length over time: what is left of the feed after acceleration and corners. */
function reachedFeeds(program) {
  const { kind, elapsed_s } = program.rows;
  const feeds = new Float32Array(program.count);
  for (let row = 0; row < program.count; row++) {
    const time_s = elapsed_s[row + 1] - elapsed_s[row];
    if ((kind[row] === Kind.LINE || kind[row] === Kind.ARC) && time_s > 0) feeds[row] = (60 * program.length_mm(row)) / time_s;
  }
  return feeds;
}

function largest(values) {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  return most;
}

function seriesOf(program) {
  if (!program.series) {
    const { rows, limits } = program;
    const perRev = feedsPerRev(program);
    const feeds = programmedFeeds(program, perRev);
    const reached = perRev ? null : reachedFeeds(program).map((feed, row) => Math.min(feed, feeds[row]));
    program.series = [
      { name: "Force", unit: "N", values: rows.force_n, limit: limits.force_n },
      { name: "Power", unit: "kW", values: rows.power_kw, limit: limits.power_kw },
      { name: "Feed", unit: perRev ? "mm/rev" : "mm/min", values: feeds, reached },
    ].filter(({ values }) => values);
    for (const each of program.series) each.peak = largest(each.values);
  }
  return program.series;
}

/** For each column of pixels between two values of `along`, the row with the largest value; or -1. */
function peakRows(values, along, from, to, columns) {
  const peaks = new Int32Array(columns).fill(-1);
  const perUnit = columns / (to - from);
  for (let row = Math.max(countUpTo(along, from) - 1, 0); row < values.length && along[row] < to; row++) {
    if (along[row + 1] === along[row]) continue;
    const last = Math.min(Math.ceil((along[row + 1] - from) * perUnit), columns);
    for (let column = Math.max(Math.floor((along[row] - from) * perUnit), 0); column < last; column++) {
      if (peaks[column] < 0 || values[row] > values[peaks[column]]) peaks[column] = row;
    }
  }
  return peaks;
}
