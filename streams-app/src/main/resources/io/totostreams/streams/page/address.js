// The address bar holds all that is on show, so that a link, Back and a reload give the same view.

const listeners = [];

export const address = () => Object.fromEntries(new URLSearchParams(location.search));

/** Parameters with no value are left out. */
export const href = (parameters) =>
  `?${new URLSearchParams(Object.entries(parameters).filter(([, value]) => value !== undefined && value !== null))}`;

export const seriesHref = ({ job, series }, more = {}) => href({ job, series, ...more });

export const onNavigate = (listener) => listeners.push(listener);

export function go(target) {
  if (target !== href(address())) history.pushState(null, "", target);
  listeners.forEach((listener) => listener());
}

addEventListener("popstate", () => listeners.forEach((listener) => listener()));
