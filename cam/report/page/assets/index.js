// Sorts and filters the rows of a batch.

const body = document.querySelector("#batch tbody");
const rows = [...body.rows];
const rowWords = rows.map((row) => row.textContent.toLowerCase());
const heads = [...document.querySelectorAll("#batch th")];
const alphabet = new Intl.Collator("en", { numeric: true });

function filterRows() {
  const wanted = byId("filter").value.toLowerCase().split(/\s+/);
  const status = byId("status").value;
  rows.forEach((row, index) => {
    const matches = wanted.every((word) => rowWords[index].includes(word));
    row.hidden = !matches || (status !== "" && row.dataset.status !== status);
  });
  byId("shown").value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} shown`;
}

/** Empty cells come last, whichever way the rest runs. */
function sortRows(head) {
  const way = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const each of heads) each.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", way > 0 ? "ascending" : "descending");
  const keyed = rows.map((row) => {
    const cell = row.cells[head.cellIndex];
    return { row, key: cell.dataset.value ?? cell.textContent.trim(), numeric: "value" in cell.dataset };
  });
  keyed.sort((a, b) => {
    if (!a.key || !b.key) return !a.key - !b.key;
    return way * (a.numeric ? a.key - b.key : alphabet.compare(a.key, b.key));
  });
  body.replaceChildren(...keyed.map(({ row }) => row));
}

for (const head of heads) {
  head.replaceChildren(element("button", head.textContent));
  head.onclick = () => sortRows(head);
}
byId("filter").oninput = byId("status").onchange = filterRows;
filterRows();

// Paper cannot be unfolded.
window.onbeforeprint = () => {
  const folded = [...body.querySelectorAll("details:not([open]):has(summary span)")];
  for (const each of folded) each.open = true;
  window.onafterprint = () => folded.forEach((each) => (each.open = false));
};
