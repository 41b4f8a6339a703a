// The only way that anything reaches the page. A string becomes a text node, never markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export const h = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

let ids = 0;

/** An id by which a label or a hint can name its control. */
export const newId = () => `id-${++ids}`;

/** A form that the page handles itself. */
export function form(onSubmit, attributes, ...children) {
  const onsubmit = (submission) => {
    submission.preventDefault();
    onSubmit(submission);
  };
  return h("form", { ...attributes, onsubmit }, children);
}
