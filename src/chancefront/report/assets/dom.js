// Building the page. Text only ever goes in as text nodes, so no id can become markup.

export const byId = (id) => document.getElementById(id);

function filledIn(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const element = (tag, attributes = {}, ...children) =>
  filledIn(document.createElement(tag), attributes, children);

export const svgElement = (tag, attributes = {}, ...children) =>
  filledIn(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** A figure with a bar beside it, which is as long as `share` of the full length. */
export function withBar(text, share, kind = "") {
  const width = `width: ${100 * Math.min(Math.max(share, 0), 1)}%`;
  const bar = element("span", { class: `bar ${kind}` }, element("i", { style: width }));
  return element("span", { class: "with-bar" }, text, bar);
}

export function setText(id, text) {
  // A screen reader would announce even an unchanged text again.
  if (byId(id).textContent !== text) byId(id).textContent = text;
}
