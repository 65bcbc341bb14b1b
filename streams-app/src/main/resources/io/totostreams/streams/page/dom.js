// Building and updating elements. Names are other people's text, so nothing here writes HTML.

export const $ = (id) => document.getElementById(id);

/** Children that are false, null or empty are left out. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.filter(Boolean));
  return made;
}

/** Changes the nodes that are there instead of replacing them, which keeps the focus, a click under way and a selection. */
export function fill(parent, ...nodes) {
  const fresh = nodes.flat().filter(Boolean).map((node) => (node instanceof Node ? node : new Text(node)));
  fresh.forEach((node, i) => {
    const old = parent.childNodes[i];
    if (!old) parent.append(node);
    else if (!old.isEqualNode(node)) update(old, node);
  });
  while (parent.childNodes.length > fresh.length) parent.lastChild.remove();
}

function update(old, fresh) {
  if (old.nodeName !== fresh.nodeName || fresh instanceof Text) return old.replaceWith(fresh);
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) old.setAttribute(name, value);
  fill(old, [...fresh.childNodes]);
}

/** What every view starts with. `name` is for the browser's tab. */
export function heading(title, tags = [], name = title) {
  fill($("title"), title);
  fill($("tags"), tags.filter(Boolean).map((tag) => element("li", {}, tag)));
  document.title = `${name} · Toto Streams`;
}

export const notice = (...nodes) => fill($("notice"), nodes);

/** A line of a list, which is a link if it has an address. `kind` picks the colour of its label. */
export function row({ href, kind = "", label, title, text, aside, current }, ...more) {
  const line = element(
    href ? "a" : "div",
    { className: `row ${kind}`, ...(href && { href }), ariaCurrent: current ? "true" : null },
    element("b", {}, label),
    element("span", {}, title && element("strong", {}, title), text && element("span", {}, text), ...more),
    element("small", {}, aside),
  );
  return element("li", {}, line);
}

export const orElse = (rows, text) => (rows.length > 0 ? rows : [element("li", { className: "empty" }, text)]);
