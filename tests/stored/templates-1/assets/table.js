// Sorting and filtering. Numbers are sorted by their data-v, never by how the locale spells them.
import { LANGUAGE, element, fill, fold, number } from "./shared.js";

const collator = new Intl.Collator(LANGUAGE, { numeric: true });

function valueOf(cell) {
  const value = cell.dataset.v;
  if (value === undefined) return cell.textContent;
  return value === "" ? null : Number(value);
}

function compare(a, b, direction) {
  if (a === null || b === null) return (a === null) - (b === null);
  return direction * (typeof a === "string" ? collator.compare(a, b) : a - b);
}

export function setUpSorting(table) {
  const headers = [...table.tHead.rows[0].cells];
  const body = table.tBodies[0];
  const published = [...body.rows];
  const opposite = { ascending: "descending", descending: "ascending" };
  headers.forEach((header, column) => {
    const button = element("button", header.textContent, { type: "button" });
    header.replaceChildren(button);
    if (header.matches("[data-sorted]")) header.setAttribute("aria-sort", header.dataset.order);
    button.addEventListener("click", () => {
      const order = opposite[header.getAttribute("aria-sort")] ?? header.dataset.order;
      for (const other of headers) other.removeAttribute("aria-sort");
      header.setAttribute("aria-sort", order);
      const keyed = published.map((row) => [valueOf(row.cells[column]), row]);
      keyed.sort(([a], [b]) => compare(a, b, order === "ascending" ? 1 : -1));
      for (const [, row] of keyed) body.append(row);
    });
  });
}

export function setUpFilter(box) {
  const input = box.querySelector("input");
  const rows = [...document.querySelectorAll("table[data-sortable] tbody tr, [data-filtered] li")];
  let texts;
  const apply = () => {
    texts ??= rows.map((row) => fold(`${(row.querySelector(".name") ?? row).textContent} ${row.id}`));
    const terms = fold(input.value).split(" ");
    rows.forEach((row, index) => (row.hidden = !terms.every((term) => texts[index].includes(term))));
    for (const section of document.querySelectorAll("[data-filtered]")) {
      section.hidden = !section.querySelector("li:not([hidden])");
    }
    const counts = { shown: number(rows.filter((row) => !row.hidden).length), total: number(rows.length) };
    box.querySelector("[role=status]").textContent = input.value ? fill(box.dataset.shown, counts) : "";
  };
  input.addEventListener("input", apply);
  if (input.value) apply();
}
