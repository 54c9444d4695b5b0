"use strict";
// Sorts all the answers, and shows as many as were asked for. Cells are set as text, never as markup.
const columns = JSON.parse(document.getElementById("columns").textContent);
const table = document.getElementById("answers");
const more = document.getElementById("more");
const headings = [...table.tHead.rows[0].cells];
const order = [...columns[0].keys()];
let shown = Number(table.dataset.page);

function draw() {
  const body = document.createElement("tbody");
  for (const row of order.slice(0, shown)) {
    const line = body.appendChild(document.createElement("tr"));
    for (const column of columns) {
      const value = column[row];
      line.insertCell().textContent = value && Math.abs(value) < 1e-4 && value.toExponential ? value.toExponential() : value;
    }
  }
  table.tBodies[0].replaceWith(body);
  more.hidden = shown >= order.length;
  more.textContent = `Showing ${shown} of ${order.length}. Show more`;
}

function compare(a, b) {
  return typeof a === "number" && typeof b === "number" ? a - b : String(a).localeCompare(String(b), "en", { numeric: true });
}

headings.forEach((heading, place) => {
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    order.sort((a, b) => sign * compare(columns[place][a], columns[place][b]) || a - b);
    draw();
  });
});
more.addEventListener("click", () => {
  shown *= 4;
  draw();
});
draw();
