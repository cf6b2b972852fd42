// Reads out an index's chart, and zooms it.

// Each reading is a place across the chart in percent, a time and a text.
export function follow(cursor) {
  const readings = JSON.parse(cursor.dataset.readings);
  const [range, output] = cursor.children;
  const link = document.getElementById("explain-reading");
  let at = readings.length - 1;
  let press = null;
  Object.assign(cursor, { ariaValueMin: 0, ariaValueMax: at });
  const show = (next) => {
    at = Math.max(0, Math.min(readings.length - 1, next));
    const [across, time, text] = readings[at];
    const other = readings[press?.at ?? at][0];
    Object.assign(range.style, { left: `${Math.min(across, other)}%`, width: `${Math.abs(across - other)}%` });
    Object.assign(output.style, { left: `${across}%`, translate: `${-across}%` });
    output.textContent = cursor.ariaValueText = `${time}: ${text}`;
    cursor.ariaValueNow = at;
    link.textContent = `Explain ${time}.`;
    link.href = `${cursor.dataset.explain}?${new URLSearchParams({ at: time })}`;
  };
  const nearest = (event) => {
    const box = cursor.getBoundingClientRect();
    const distance = (place) => Math.abs(readings[place][0] - (100 * (event.clientX - box.left)) / box.width);
    return readings.reduce((best, _, place) => (distance(place) < distance(best) ? place : best), 0);
  };
  const explain = () => location.assign(link.href);
  cursor.addEventListener("pointermove", (event) => show(nearest(event)));
  cursor.addEventListener("pointercancel", () => (press = null));
  cursor.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    // A finger cannot hover, so a touch only reads the chart, and the link below explains.
    cursor.classList.toggle("touched", event.pointerType === "touch");
    if (event.pointerType === "touch") return show(nearest(event));
    press = { at: nearest(event), x: event.clientX };
    cursor.setPointerCapture(event.pointerId);
    show(press.at);
  });
  cursor.addEventListener("pointerup", (event) => {
    if (!press) return;
    const start = press;
    press = null;
    if (Math.abs(event.clientX - start.x) < 6) return explain();
    const [from, to] = [start.at, at].map((place) => readings[place][1].slice(0, 10)).sort();
    const query = new URLSearchParams(location.search);
    query.set("from", from);
    query.set("to", to);
    location.search = query;
  });
  cursor.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, PageDown: -20, PageUp: 20, Home: -Infinity, End: Infinity }[event.key];
    if (event.key === "Enter") explain();
    if (!step) return;
    event.preventDefault();
    show(at + step);
  });
  show(at);
}
