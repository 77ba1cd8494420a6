// Small helpers for the page. Text only ever enters it as text nodes.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** `element("span.tag.error", "words", child)`; children that are falsy are left out. */
function element(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  made.append(...children.filter(Boolean));
  return made;
}

/** Shows one of several buttons as the chosen one. */
function press(buttons, chosen) {
  for (const button of buttons) button.setAttribute("aria-pressed", button === chosen);
}

for (const part of document.querySelectorAll(".scripted")) part.hidden = false;
// For the foot of each printed page.
document.documentElement.style.setProperty("--title", `"${CSS.escape(document.title)}"`);
byId("print").onclick = () => window.print();
