// The working-area diagrams of one cut. They follow the chosen block, or are chosen from a list.

class Cuts {
  list = byId("cuts");

  constructor(player) {
    this.player = player;
    this.list.onchange = () => {
      const index = this.list.selectedIndex;
      const row = player.program.rows.cut?.indexOf(index) ?? -1;
      if (row >= 0) player.goTo(row + 1);
      this.show(index);
    };
  }

  /** At first the heaviest cut is shown. */
  open({ cuts, rows }) {
    byId("cut").hidden = !cuts.length;
    this.list.replaceChildren(...cuts.map((cut) => element("option", cut.title)));
    this.shown = -1;
    const heaviest = rows.cut?.[rows.power_kw?.indexOf(largest(rows.power_kw))];
    if (cuts.length) this.show(heaviest >= 0 ? heaviest : 0);
  }

  draw() {
    const { program, row, block } = this.player;
    const index = block ? program.rows.cut?.[row] : -1;
    if (index >= 0 && row !== this.followed) this.show(index);
    this.followed = row;
  }

  show(index) {
    if (index === this.shown) return;
    const { title, facts, limited_by, pictures } = this.player.program.cuts[index];
    this.shown = this.list.selectedIndex = index;
    byId("cut-limits").replaceChildren(...(limited_by.length ? ["Limited by ", element("b", limited_by.join(", "))] : []));
    byId("cut-facts").replaceChildren(...facts.map(({ label, value, note }) => factItem(label, value, note)));
    byId("cut-key").hidden = !pictures.length;
    // As images, which can run no script.
    const images = pictures.map((svg) => Object.assign(new Image(), {
      src: `data:image/svg+xml,${encodeURIComponent(svg.toWellFormed?.() ?? svg)}`,
      alt: `A working area of ${title}`,
    }));
    byId("areas").replaceChildren(...(images.length ? images : [element("p.note", "This cut has no diagram.")]));
  }
}
