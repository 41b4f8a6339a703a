// The address after # holds the whole view, so that any screen can be bookmarked or sent to an auditor.

export function current() {
  const [view, query] = location.hash.slice(1).split("?");
  return { ...Object.fromEntries(new URLSearchParams(query)), view };
}

export const queryOf = (parameters) =>
  new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null && value !== ""));

/** Another view, as of the same moment. */
export function link(view, parameters = {}) {
  return `#${view}?${queryOf({ as_of: current().as_of, ...parameters })}`;
}

/** This view, with some of its parameters changed. */
export function changed(changes) {
  const { view, ...parameters } = current();
  return link(view, { ...parameters, ...changes });
}

export function go(changes) {
  location.hash = changed(changes);
}

/** Draw this view again from the ledger as it now stands, with `news` above it. */
export const refresh = (news) => dispatchEvent(new CustomEvent("refresh", { detail: news }));
