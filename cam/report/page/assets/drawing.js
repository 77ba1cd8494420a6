// Colours, and small helpers for a canvas. Red and amber are kept for faults.

const Colour = {
  stock: "#80858c", part: "#86a6cc", outline: "#dfe8f2", faint: "#6b7a8c", grid: "#1f2935",
  jaws: "#303b49", chuck: "#252e3a", insert: "#f2f5f8", holder: "#77838f",
  feed: "#3fd0ff", rapid: "#b78cff", chosen: "#3dff8e", trail: "#ffffff", feature: "#ff7ad9",
  gouge: "#ff3b3b", collision: "#ff3b3b", leftover: "#ffb020", fillet: "#c9b27c",
};
const FONT = getComputedStyle(document.body).fontFamily;

/** Clears a canvas at a size in CSS pixels, and returns a context that draws in those. */
function sized(canvas, width, height) {
  const ratio = Math.min(window.devicePixelRatio, 2);
  const [wide, tall] = [width, height].map((px) => Math.max(1, Math.round(px * ratio)));
  const context = canvas.getContext("2d");
  if (canvas.width !== wide || canvas.height !== tall) Object.assign(canvas, { width: wide, height: tall });
  context.setTransform(wide / width, 0, 0, tall / height, 0, 0);
  context.clearRect(0, 0, width, height);
  Object.assign(context, { lineJoin: "round", globalCompositeOperation: "source-over", font: `11px ${FONT}` });
  return context;
}

/** Polylines, each as x, y, x, y... */
function outline(polylines, closed = true) {
  const path = new Path2D();
  for (const line of polylines) {
    for (let i = 0; i < line.length; i += 2) path[i ? "lineTo" : "moveTo"](line[i], line[i + 1]);
    if (closed) path.closePath();
  }
  return path;
}

/** Transformed here and not by the context, so that lines keep their width at any zoom. */
function placed(path, matrices) {
  const moved = new Path2D();
  for (const matrix of matrices) moved.addPath(path, matrix);
  return moved;
}

function paint(context, path, { fill, stroke, width = 1, dashes = [], alpha = 1 }) {
  context.save();
  Object.assign(context, { globalAlpha: alpha, fillStyle: fill, strokeStyle: stroke, lineWidth: width });
  context.setLineDash(dashes);
  if (fill) context.fill(path, "evenodd");
  if (stroke) context.stroke(path);
  context.restore();
}

function disc(x_px, y_px, radius_px) {
  const path = new Path2D();
  path.arc(x_px, y_px, radius_px, 0, 2 * Math.PI);
  return path;
}

function label(context, words, x_px, y_px, fillStyle, textAlign = "center") {
  Object.assign(context, { fillStyle, textAlign, textBaseline: "middle" });
  context.fillText(words, x_px, y_px);
}

/** The least of 1, 2, 5, 10... that is at least `least`. */
function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * [1, 2, 5, 10].find((lead) => lead * decade >= least * 0.999999);
}

/** The convex hull of points [x, y], as a polyline (Andrew's monotone chain). */
function hull(points) {
  const half = (sorted) => {
    const kept = [];
    for (const [x, y] of sorted) {
      while (kept.length > 1) {
        const [[ax, ay], [bx, by]] = kept.slice(-2);
        if ((bx - ax) * (y - ay) > (by - ay) * (x - ax)) break;
        kept.pop();
      }
      kept.push([x, y]);
    }
    return kept.slice(0, -1);
  };
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...half(sorted), ...half(sorted.reverse())].flat();
}
