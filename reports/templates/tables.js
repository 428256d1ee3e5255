const TALLEST_ROW_PIXELS = 110;

// A table that would be cut off, or its sentences squeezed, is stacked, and its cells then need their headers.
const fit = (table) => {
  table.classList.remove("stacked");
  const isSqueezed = table.tBodies[0].rows[0]?.offsetHeight > TALLEST_ROW_PIXELS;
  if (!isSqueezed && table.offsetWidth <= table.parentElement.clientWidth + 1) return;
  const headers = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  for (const row of table.tBodies[0].rows) {
    [...row.cells].forEach((cell, column) => (cell.dataset.header = headers[column]));
  }
  table.classList.add("stacked");
};
const fitAll = () => document.querySelectorAll("table").forEach(fit);
addEventListener("resize", fitAll);

// Sorting and search. Only the first rows are laid out, which keeps a table of 13,000 parts quick.
for (const section of document.querySelectorAll(".browse")) {
  const body = section.querySelector("tbody");
  const search = section.querySelector("input");
  const showAll = section.querySelector(".all");
  const headers = [...section.querySelectorAll("th")];
  const rows = [...body.rows];
  const byText = new Intl.Collator(undefined, { numeric: true }).compare;
  let limit = Number(section.dataset.shown);

  const draw = () => {
    const wanted = search.value.trim().toLowerCase();
    const found = rows.filter((row) => row.cells[0].textContent.toLowerCase().includes(wanted));
    const shown = document.createDocumentFragment();
    for (const row of found.slice(0, limit)) {
      row.hidden = false;
      shown.append(row);
    }
    section.querySelector("[role=status]").textContent =
      `${shown.childElementCount.toLocaleString("en")} of ${rows.length.toLocaleString("en")} rows`;
    body.replaceChildren(shown);
    showAll.hidden = found.length <= limit;
    fit(body.parentElement);
  };

  const sort = (header, column) => {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const isText = header.classList.contains("text");
    const key = (text) => (isText ? text : parseFloat(text.replaceAll(",", "")));
    const keys = new Map(rows.map((row) => [row, key(row.cells[column].textContent)]));
    rows.sort((first, second) => {
      const [a, b] = [keys.get(first), keys.get(second)];
      // Blank cells go last in either direction.
      return isText ? sign * byText(a, b) : Number.isNaN(a) - Number.isNaN(b) || sign * (a - b) || 0;
    });
    draw();
  };

  headers.forEach((header, column) => {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    header.append(button);
    header.addEventListener("click", () => sort(header, column));
  });
  search.addEventListener("input", draw);
  showAll.addEventListener("click", () => {
    limit = Infinity;
    draw();
  });
  draw();
}
fitAll();
