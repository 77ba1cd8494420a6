// Beside the view: the lists of features and findings, and the card of the chosen block.

const MOST_LISTED = 1000;
const HINT = "Press play, or choose a block: click its line, its place on the path or a chart.";
const KEYS = { Play: "Space", "Single block": "← →", Zoom: "Wheel", Fit: "F", "Pan or turn": "Drag" };

const factItem = (name, value, note) => element("div", element("dt", name), element("dd", value, note && element("small", ` ${note}`)));

function messageItem({ severity, message }) {
  return element("li", element(`span.tag.${severity}`, severity === "info" ? "note" : severity), element("span", message));
}

class Panels {
  tabs = [...document.querySelectorAll("#tabs button")];

  constructor(player, stage) {
    Object.assign(this, { player, stage });
    for (const tab of this.tabs) tab.onclick = () => this.show(tab.dataset.panel);
  }

  show(name) {
    press(this.tabs, this.tabs.find((tab) => tab.dataset.panel === name));
    for (const { dataset } of this.tabs) byId(dataset.panel).hidden = dataset.panel !== name;
    this.player.changed();
  }

  open(program) {
    const { player } = this;
    this.fill("features", program.features, (feature, index) => [
      [element("span.pin", String(index + 1)), element("b", feature.name), element("span", feature.sizes)],
      () => player.highlight(index === player.feature ? -1 : index),
    ]);
    const grave = program.diagnostics.filter((found) => found.line && found.severity !== "info");
    const marked = new Set(program.marks.map((mark) => mark.line));
    const order = (each) => Object.keys(MARK_NAMES).indexOf(each.kind ?? "leftover");
    const findings = [...program.marks, ...grave.filter((found) => !marked.has(found.line))].sort((a, b) => order(a) - order(b));
    this.fill("findings", findings, (each) => [
      [
        element(`span.dot.${each.kind ?? each.severity}`),
        element("b", MARK_NAMES[each.kind] ?? each.severity),
        element("span", each.line ? `line ${each.line}: ` : "", each.text ?? each.message),
      ],
      () => this.showFinding(each),
    ]);
    this.drawn = null;
    this.feature = -1;
    this.show("listing");
  }

  showFinding(finding) {
    if (finding.line) this.player.goToLine(finding.line);
    else this.player.goTo(this.player.program.count, 0);
    if (finding.box) this.stage.showMark(finding);
  }

  /** `describe` gives an item's contents, and what a click on it does. */
  fill(name, items, describe) {
    const tab = this.tabs.find(({ dataset }) => dataset.panel === name);
    tab.hidden = !items.length;
    tab.querySelector(".count").textContent = items.length;
    byId(name).replaceChildren(...items.slice(0, MOST_LISTED).map((item, index) => {
      const [contents, onclick] = describe(item, index);
      return Object.assign(element("button.item", ...contents), { onclick });
    }));
    if (items.length > MOST_LISTED) byId(name).append(element("p.note", `${items.length - MOST_LISTED} more are left out.`));
  }

  draw() {
    const { player } = this;
    if (player.feature !== this.feature) this.drawFeature((this.feature = player.feature));
    this.drawReadout();
    const key = `${player.line} ${player.row}`;
    if (key !== this.drawn) byId("block").replaceChildren(...this.card().filter(Boolean));
    this.drawn = key;
  }

  drawFeature(index) {
    const list = byId("features");
    const item = list.children[index];
    press(list.children, item);
    if (!item) return;
    this.show("features");
    list.scrollTop = clamp(list.scrollTop, item.offsetTop + item.offsetHeight - list.clientHeight, item.offsetTop);
  }

  drawReadout() {
    const { program, at, untouched } = this.player;
    const axes = untouched ? [] : readings(program, program.point(at));
    const shown = axes.map(([axis, mm]) => element("span", element("b", axis), Number(short(mm)).toFixed(3)));
    byId("readout").replaceChildren(...shown);
  }

  card() {
    const { program, line, row, block } = this.player;
    if (!line) {
      const sizes = `${grouped(program.source.count)} lines, ${clock(program.total_s)}`;
      const keys = Object.entries(KEYS).map(([does, key]) => factItem(does, key));
      return [element("h3", program.name, element("small", sizes)), element("p.hint", HINT), element("dl", ...keys)];
    }
    const operation = block && program.operations[program.rows.operation[row]];
    const words = lineWords(program, line, row);
    return [
      element("h3", `Line ${line}`, operation && element("small", operation)),
      coloured(program.source.text(line)),
      element("p.does", words.charAt(0).toUpperCase() + words.slice(1)),
      program.remarks[line] && element("p.remark", program.remarks[line]),
      element("ul.messages", ...(program.messages.get(line) ?? []).map(messageItem)),
      block && element("dl", ...this.blockFacts(program, row, block)),
    ];
  }

  blockFacts(program, row, [first, stop]) {
    const { tool, elapsed_s, cut } = program.rows;
    const limits = program.cuts[cut?.[row]]?.limited_by ?? [];
    return [
      factItem("Takes", `${short(elapsed_s[stop] - elapsed_s[first], 2)} s`),
      factItem("Spindle", speedWords(program, row)),
      limits.length && factItem("Limited by", limits.join(", ")),
      tool[row] && factItem(`T${tool[row]}`, program.tool_names[tool[row]] ?? "in use"),
    ];
  }
}
