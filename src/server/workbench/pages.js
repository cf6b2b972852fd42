// What makes the pages interactive. They are complete without it.

function search(input) {
  const filter = () => {
    const words = input.value.toLowerCase().split(/\s+/);
    let found = false;
    for (const section of document.querySelectorAll("main section")) {
      const rows = [...section.querySelectorAll("tbody tr")];
      for (const row of rows) {
        const text = `${row.cells[0].textContent} ${row.cells[1].textContent}`.toLowerCase();
        row.hidden = !words.every((word) => text.includes(word));
      }
      section.hidden = rows.every((row) => row.hidden);
      found ||= !section.hidden;
    }
    document.getElementById("nothing").hidden = found;
    history.replaceState(null, "", input.value ? `?${new URLSearchParams({ search: input.value })}` : location.pathname);
  };
  input.addEventListener("input", filter);
  filter();
}

export function makeSortable(root) {
  for (const heading of root.querySelectorAll(".sortable th")) {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: heading.textContent });
    heading.replaceChildren(button);
    button.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of heading.parentElement.cells) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      const body = heading.closest("table").tBodies[0];
      const text = (row) => row.cells[heading.cellIndex].textContent;
      const order = heading.classList.contains("number") ? (a, b) => a - b : (a, b) => a.localeCompare(b, "en", { numeric: true });
      // Empty cells go last either way.
      body.append(...[...body.rows].sort((a, b) => !text(a) - !text(b) || sign * order(text(a), text(b))));
    });
  }
}

// Each reading is a place across the chart in percent, a time and a text.
function follow(cursor) {
  const readings = JSON.parse(cursor.dataset.readings);
  const [range, output] = cursor.children;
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
  };
  const nearest = (event) => {
    const box = cursor.getBoundingClientRect();
    const distance = (place) => Math.abs(readings[place][0] - (100 * (event.clientX - box.left)) / box.width);
    return readings.reduce((best, _, place) => (distance(place) < distance(best) ? place : best), 0);
  };
  const explain = () => location.assign(`${cursor.dataset.explain}?${new URLSearchParams({ at: readings[at][1] })}`);
  cursor.addEventListener("pointermove", (event) => show(nearest(event)));
  cursor.addEventListener("pointercancel", () => (press = null));
  cursor.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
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

document.querySelectorAll("#search").forEach(search);
document.querySelectorAll(".cursor").forEach(follow);
makeSortable(document);
addEventListener("beforeunload", () => document.body.classList.add("loading"));
addEventListener("pageshow", () => document.body.classList.remove("loading"));
