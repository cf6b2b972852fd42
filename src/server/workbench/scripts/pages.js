// What makes the pages interactive. They are complete without it.

import { follow } from "/chart.js";

export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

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
    const button = element("button", { type: "button", textContent: heading.textContent });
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

document.querySelectorAll("#search").forEach(search);
document.querySelectorAll(".cursor").forEach(follow);
makeSortable(document);
// Following the link would replace the end of the address, where the editor keeps its edits.
document.querySelector(".skip").addEventListener("click", (event) => {
  event.preventDefault();
  document.querySelector("main").focus();
});
document.querySelectorAll("form[autocomplete=off]").forEach((form) => {
  form.addEventListener("submit", () => document.body.classList.toggle("loading", !form.closest("#editor")));
});
addEventListener("pageshow", (event) => {
  document.body.classList.remove("loading");
  if (!event.persisted) return;
  // A page that Back has brought out of the cache still has what was typed last, which is not what its figures are for.
  document.querySelectorAll("main > form[autocomplete=off]").forEach((form) => form.reset());
});
