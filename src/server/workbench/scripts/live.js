// Keeps a real-time index's latest value up to date.

const panel = document.getElementById("live");
const part = (name) => panel.querySelector(`.${name}`);
const ROLES = { live: "Live", indicative: "Indicative close", published: "Published", withdrawn: "Withdrawn" };
const RETRY_MS = 3000;
let source;

// The text of the event is used, as a number would lose the zeros at its end.
const figure = (data, key) => data.match(new RegExp(`"${key}":"?([^",}]*)`))?.[1].replace("null", "") ?? "";

function show(row, data) {
  const isEarlier = row.time.slice(0, 10) < part("time").textContent.slice(0, 10);
  if (figure(data, "series") !== panel.dataset.series || isEarlier) return;
  part("role").textContent = ROLES[row.role];
  part("value").textContent = figure(data, "value");
  part("time").textContent = row.time;
  panel.hidden = false;
}

// A browser allows few connections to one server, so a tab that is out of sight gives up its own.
function listen() {
  source?.close();
  if (document.hidden) return;
  const address = (path) => new URL(`/api/v1/${path}`, location.origin);
  const own = new EventSource(address(`live?${new URLSearchParams({ index: panel.dataset.index })}`));
  let hasEvents = false;
  source = own;
  own.addEventListener("message", (event) => {
    hasEvents = true;
    show(JSON.parse(event.data), event.data);
  });
  own.addEventListener("open", async () => {
    part("connection").textContent = "";
    const response = await fetch(address(`published/${panel.dataset.index}/latest`));
    const data = response.ok ? await response.text() : null;
    const row = JSON.parse(data);
    if (row && !hasEvents && (row.role !== "published" || !panel.hidden)) show(row, data);
  });
  own.addEventListener("error", () => {
    part("connection").textContent = ". The connection is lost, so this may be out of date.";
    if (own.readyState === EventSource.CLOSED) setTimeout(listen, RETRY_MS);
  });
}

document.addEventListener("visibilitychange", listen);
listen();
