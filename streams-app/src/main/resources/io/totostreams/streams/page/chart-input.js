// Reading and zooming a chart by keyboard and by touch. uPlot itself knows only the mouse.

export function listenToKeys(chart) {
  chart.element.addEventListener("keydown", (press) => {
    const arrow = (direction) => () => (press.shiftKey ? chart.pan(direction / 4) : chart.moveCursor(direction));
    const action = {
      ArrowLeft: arrow(-1),
      ArrowRight: arrow(1),
      PageUp: () => chart.moveCursor(-10),
      PageDown: () => chart.moveCursor(10),
      Home: () => chart.moveCursor(-Infinity),
      End: () => chart.moveCursor(Infinity),
      "+": () => chart.zoom(0.5),
      "=": () => chart.zoom(0.5),
      "-": () => chart.zoom(2),
      Escape: () => chart.onZoom?.(null),
    }[press.key];
    if (!action || press.ctrlKey || press.metaKey || press.altKey) return;
    press.preventDefault();
    action();
  });
}

/** One finger reads the chart. Two keep the times that they first touched under them, which both zooms and pans. */
export function listenToTouch(chart) {
  let pinched;
  const places = ({ touches }) => [...touches].map(({ clientX }) => chart.shareAt(clientX)).sort((a, b) => a - b);
  const follow = (touch) => {
    if (!chart.window) return;
    const [left, right] = places(touch);
    if (right === undefined || !chart.onZoom) return pinched || chart.readAt(left);
    touch.preventDefault();
    const [from, to] = chart.window;
    pinched ??= [left, right].map((share) => from + share * (to - from));
    const length = (pinched[1] - pinched[0]) / Math.max(0.02, right - left);
    chart.preview([pinched[0] - left * length, pinched[0] + (1 - left) * length]);
  };
  const end = ({ touches }) => {
    if (touches.length > 0 || !pinched) return;
    pinched = undefined;
    chart.commit();
  };
  for (const type of ["touchstart", "touchmove"]) chart.element.addEventListener(type, follow, { passive: false });
  for (const type of ["touchend", "touchcancel"]) chart.element.addEventListener(type, end);
}
